"""Arithmetic formulas, read by a parser that knows nothing but arithmetic."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from typing import Any, NamedTuple, NoReturn

import numpy as np
from pydantic_core import core_schema

from ..errors import InputError, quoted, suggest
from .numbers import as_number

MAX_LENGTH = 20_000
MAX_DEPTH = 100

_CONSTANTS = {"pi": math.pi, "π": math.pi, "e": math.e, "FAILED": -math.inf, "SAFE": math.inf}


def _special(name: str) -> Callable[[Any], Any]:
    def function(x: Any) -> Any:
        from scipy import special

        return getattr(special, name)(x)

    return function


def _comparison(test: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    # A NaN must stay a crash, and not choose a branch.
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


_SAME_IN_NUMPY = (
    "abs sqrt cbrt exp expm1 log log10 log2 log1p sin cos tan sinh cosh tanh arcsin arccos arctan "
    "asin acos atan asinh acosh atanh floor ceil sign degrees radians"
)
# Each with its number of arguments; None is two or more.
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(np, name), 1) for name in _SAME_IN_NUMPY.split()},
    **{name: (_special(name), 1) for name in ("erf", "erfc", "gamma")},
    "ln": (np.log, 1),
    "sec": (lambda x: 1 / np.cos(x), 1),
    "atan2": (np.arctan2, 2),
    "hypot": (np.hypot, 2),
    "pow": (np.power, 2),
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
    "where": (lambda test, a, b: np.where(np.isnan(test), np.nan, np.where(test, a, b)), 3),
}
# Each with how tightly it binds.
_OPERATORS: dict[str, tuple[Callable[..., Any], int]] = {
    "<": (_comparison(np.less), 1),
    "<=": (_comparison(np.less_equal), 1),
    ">": (_comparison(np.greater), 1),
    ">=": (_comparison(np.greater_equal), 1),
    "+": (np.add, 2),
    "-": (np.subtract, 2),
    "*": (np.multiply, 3),
    "/": (np.divide, 3),
    "^": (np.power, 4),
}
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">="}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|`(?P<quoted>[^`]+)`|(?P<mark>\*\*|[<>]=|\S)"
)


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


class _Call(NamedTuple):
    function: Callable[..., Any]
    arguments: int


_Step = float | str | _Call
"""A step of a stack machine: push a number, push a variable, or apply a function."""


class Formula:
    """A formula in named values, for floats or arrays. Where it is undefined it gives NaN."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"the formula is over the limit of {MAX_LENGTH} characters")
        self.text = text
        self._steps = _Parser(text).steps
        used = dict.fromkeys(step for step in self._steps if isinstance(step, str))
        self.names = tuple(name for name in used if name not in _CONSTANTS)

    def __call__(self, values: Mapping[str, Any]) -> Any:
        """The formula's value. A name in `values` takes the place of a constant such as e."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self._steps:
                if isinstance(step, _Call):
                    stack[-step.arguments :] = [step.function(*stack[-step.arguments :])]
                elif not isinstance(step, str):
                    stack.append(np.float64(step))
                elif step in values or step in _CONSTANTS:
                    stack.append(np.asarray(values.get(step, _CONSTANTS.get(step)), dtype=float))
                else:
                    raise InputError(f"unknown name '{step}'; {suggest(step, values)}")
        return float(stack[0]) if np.ndim(stack[0]) == 0 else stack[0]

    def fingerprint(self) -> str:
        """The text, without regard to its spacing."""
        return repr([token[:2] for token in _tokens(self.text)])

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __reduce__(self) -> tuple[type["Formula"], tuple[str]]:
        return Formula, (self.text,)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        def formula(value: object) -> Formula:
            if not isinstance(value, str | Formula):
                raise InputError("expected a formula, in quotes")
            return cls(value) if isinstance(value, str) else value

        return core_schema.no_info_plain_validator_function(formula)


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        word = _SPELLINGS.get(match[kind], match[kind]) if kind == "mark" else match[kind]
        yield _Token(kind, word, match.start())
    yield _Token("end", "", len(text))


class _Parser:
    """Precedence climbing, from text to steps. Parts without a variable are worked out at once."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_tokens(text))[::-1]
        self.steps: list[_Step] = []
        self.expression(1, depth=0)
        if self.tokens[-1].kind != "end":
            self.refuse(self.tokens[-1], "an operator such as * is expected")

    def expression(self, least: int, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(f"the formula is nested past the limit of {MAX_DEPTH} levels")
        self.operand(depth + 1)
        compared = False
        while (token := self.tokens[-1]).kind == "mark" and token.text in _OPERATORS:
            function, binding = _OPERATORS[token.text]
            if binding < least:
                return
            if compared:
                self.refuse(token, "comparisons cannot be chained")
            compared = binding == 1
            self.tokens.pop()
            self.expression(binding if token.text == "^" else binding + 1, depth + 1)
            self.apply(token, function, 2)

    def operand(self, depth: int) -> None:
        token = self.tokens.pop()
        if token.kind == "number":
            if (value := as_number(token.text)) is None:
                self.refuse(token, "the number is too large")
            self.steps.append(value)
        elif token.kind == "name" and self.take("("):
            self.call(token, depth)
        elif token.kind in ("name", "quoted"):
            self.steps.append(token.text)
        elif token.text in ("-", "+"):
            self.expression(_OPERATORS["^"][1], depth)
            self.apply(token, np.negative if token.text == "-" else np.positive, 1)
        elif token.text == "(":
            self.expression(1, depth)
            self.close()
        else:
            self.refuse(token, "a number, a name or ( is expected")

    def call(self, token: _Token, depth: int) -> None:
        if token.text.lower() not in _FUNCTIONS:
            self.refuse(token, f"unknown function; {suggest(token.text, _FUNCTIONS)}")
        function, wanted = _FUNCTIONS[token.text.lower()]
        count = 0
        while count == 0 or self.take(","):
            self.expression(1, depth)
            count += 1
        self.close()
        if count != (wanted or max(count, 2)):
            self.refuse(token, f"it takes {wanted or '2 or more'} argument(s), not {count}")
        self.apply(token, function, count)

    def apply(self, token: _Token, function: Callable[..., Any], count: int) -> None:
        arguments = self.steps[-count:]
        if not all(isinstance(argument, float) for argument in arguments):
            self.steps.append(_Call(function, count))
            return
        with np.errstate(all="ignore"):
            value = float(function(*arguments))
        if not math.isfinite(value):
            self.refuse(token, "the result is too large or undefined")
        self.steps[-count:] = [value]

    def take(self, mark: str) -> bool:
        found = self.tokens[-1][:2] == ("mark", mark)
        if found:
            self.tokens.pop()
        return found

    def close(self) -> None:
        if not self.take(")"):
            self.refuse(self.tokens[-1], "a ) or an operator is expected")

    def refuse(self, token: _Token, cause: str) -> NoReturn:
        place = f"{quoted(token.text)} (character {token.start + 1})" if token.text else "its end"
        raise InputError(f"in the formula {quoted(self.text)}, at {place}: {cause}")

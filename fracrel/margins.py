"""Named margins from one run, and the rule by which they fail the part."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, NoReturn

import numpy as np

from .arrays import Array
from .errors import InputError, quoted, suggest

PREFIX = "g."
"""A run holds its margin "fatigue" as the output "g.fatigue"."""

_DEEPEST = 50
_TOKEN = re.compile(r"`[^`]+`|[()]|[^\s()]+")
_JOINS = ("or", "and")  # the loosest first


class Margins(Mapping[str, Any]):
    """A run's margins by name. Each is a number in any unit, FAILED or SAFE, and fails at <= 0.

    fails: which must fail for the part to, by `and`, `or` and brackets. By default, any one.
    """

    def __init__(self, margins: Mapping[str, Any], fails: str | None = None) -> None:
        if not isinstance(margins, Mapping):
            raise InputError('Margins takes a dict, such as {"fatigue": 1.2, "overload": SAFE}')
        self._margins = dict(margins)
        self.rule = Rule(tuple(margins), fails)

    def __getitem__(self, name: str) -> Any:
        return self._margins[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._margins)

    def __len__(self) -> int:
        return len(self._margins)

    def __float__(self) -> float:
        """The part's sign, as an infinity."""
        return float(self.rule.signs(np.array([float(self[name]) for name in self])))

    def __repr__(self) -> str:
        fails = "" if self.rule.fails is None else f", fails={self.rule.fails!r}"
        return f"Margins({self._margins!r}{fails})"


class _Join(NamedTuple):
    word: str
    parts: tuple["_Join | str", ...]


@dataclass(frozen=True)
class Rule:
    """The names of the margins, and the text that joins them."""

    names: tuple[str, ...]
    fails: str | None = None

    def __post_init__(self) -> None:
        if not self.names:
            raise InputError("there are no margins; give at least one")
        for name in self.names:
            if not isinstance(name, str) or not name or name != name.strip():
                raise InputError(f"a margin's name must be text with no outer spaces, not {name!r}")
            if self.names.count(name) > 1:
                raise InputError(f"two margins are named {quoted(name)}")
        if not isinstance(self.fails, str | None):
            raise InputError(f'fails: should be text such as "a and b", not {self.fails!r:.60}')
        _parsed(self.names, self.fails)

    def __call__(self, margins: Array) -> Array:
        """The part's margin from these, stacked on the first axis: `or` is min, `and` is max."""
        rows = dict(zip(self.names, margins, strict=True))

        def joined(node: _Join | str) -> Any:
            if isinstance(node, str):
                return rows[node]
            join = np.minimum if node.word == "or" else np.maximum
            return join.reduce([joined(part) for part in node.parts])

        return np.asarray(joined(_parsed(self.names, self.fails)))

    def signs(self, margins: Array) -> Array:
        """The part's sign alone, as an infinity; NaN where any margin is."""
        signs = np.where(self(margins) > 0, math.inf, -math.inf)
        return np.where(np.isnan(margins).any(axis=0), math.nan, signs)

    @property
    def outputs(self) -> list[str]:
        return [PREFIX + name for name in self.names]

    @property
    def text(self) -> str:
        return " or ".join(self.names) if self.fails is None else " ".join(self.fails.split())

    @property
    def unused(self) -> list[str]:
        """The margins that `fails` does not mention."""
        traces = self(np.where(np.eye(len(self.names)), math.nan, 0.0))
        return [name for name, trace in zip(self.names, traces, strict=True) if trace == 0]

    def matches(self, other: "Rule") -> bool:
        """Whether it is the same rule, with the names in any order."""
        if other == self:
            return True
        names = tuple(sorted(self.names))
        return names == tuple(sorted(other.names)) and (
            _parsed(names, self.fails) == _parsed(names, other.fails)
        )

    def __str__(self) -> str:
        fails = "" if self.fails is None else f" with fails = {quoted(self.text)}"
        return f"the margins {', '.join(self.names)}{fails}"


@lru_cache(maxsize=64)
def _parsed(names: tuple[str, ...], fails: str | None) -> _Join | str:
    return _Join("or", names) if fails is None else _Parser(names, fails).whole()


class _Parser:
    """`and` binds tighter than `or`. A name may be several words, or stand in backticks."""

    def __init__(self, names: tuple[str, ...], text: str) -> None:
        self.names, self.text = names, text
        self.tokens = ["", *_TOKEN.findall(text)[::-1]]

    def whole(self) -> _Join | str:
        tree = self.joined(_JOINS, 0)
        if self.tokens[-1]:
            self.refuse("'and' or 'or' is expected")
        return tree

    def joined(self, words: tuple[str, ...], depth: int) -> _Join | str:
        if not words:
            return self.operand(depth)
        parts = [self.joined(words[1:], depth)]
        while self.take(words[0]):
            parts.append(self.joined(words[1:], depth))
        return _Join(words[0], tuple(parts)) if len(parts) > 1 else parts[0]

    def operand(self, depth: int) -> _Join | str:
        if depth > _DEEPEST:
            self.refuse(f"the brackets are nested past the limit of {_DEEPEST}")
        if self.take("("):
            inner = self.joined(_JOINS, depth + 1)
            if not self.take(")"):
                self.refuse("a ) is expected")
            return inner
        words = []
        while self.tokens[-1].lower() not in ("", "(", ")", *_JOINS):
            words.append(self.tokens.pop().strip("`"))
        if not words:
            self.refuse("a margin's name is expected")
        if (name := " ".join(words)) not in self.names:
            mixed = not set(self.names).isdisjoint(re.findall(r"\w+", name))
            advice = "join names with and, or and brackets" if mixed else suggest(name, self.names)
            raise InputError(f"fails: there is no margin {quoted(name)}; {advice}")
        return name

    def take(self, word: str) -> bool:
        found = self.tokens[-1].lower() == word
        if found:
            self.tokens.pop()
        return found

    def refuse(self, cause: str) -> NoReturn:
        place = quoted(self.tokens[-1]) if self.tokens[-1] else "its end"
        raise InputError(f"fails: in {quoted(self.text)}, at {place}: {cause}")

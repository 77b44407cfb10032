"""How a solver run ends: with a value, a sign, named margins or a crash."""

import math
import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from .arrays import Array, Mask
from .errors import InputError
from .margins import Margins, Rule


class Sign(Enum):
    """The side of the limit state, where G's value is not known."""

    FAILED = -math.inf
    SAFE = math.inf

    def __repr__(self) -> str:
        return self.name

    def __float__(self) -> float:
        return float(self.value)


FAILED = Sign.FAILED
SAFE = Sign.SAFE


@dataclass(frozen=True)
class Crash:
    """No answer, and why."""

    reason: str


Output: TypeAlias = float | str | Sequence[float]


@dataclass(frozen=True)
class Outcome:
    """One run. Failure is g <= 0.

    A warning is a fixed sentence, such as a validity range that the run has left. Runs are
    counted by warning, so it should not hold the run's own numbers.

    `as_outcome` turns `Margins` into the part's sign, their `rule` and an output for each.
    """

    g: float | Sign | Crash | Margins
    outputs: Mapping[str, Output] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    rule: Rule | None = None

    @property
    def number(self) -> float:
        """G as arrays hold it: -inf for FAILED, +inf for SAFE and NaN for a crash."""
        return math.nan if isinstance(self.g, Crash) else float(self.g)

    def reading(self, output: str) -> float:
        """An output as a number: an infinity for a margin's sign, and NaN if there is none."""
        value = self.outputs.get(output)
        if isinstance(value, str) and value in Sign.__members__:
            return float(Sign[value])
        return value if isinstance(value, float) else math.nan


@dataclass(frozen=True)
class Outcomes:
    """Many runs of a vectorised solver; `g` is coded as `Outcome.number` is."""

    g: Array
    outputs: Mapping[str, Array] = field(default_factory=dict)
    warnings: Mapping[str, Mask] = field(default_factory=dict)
    rule: Rule | None = None


Answer: TypeAlias = float | Sign | Crash | Margins | Outcome
"""What a solver may return."""


def as_outcome(answer: object) -> Outcome:
    """Whatever a solver returned, in the one form that the store keeps and gives back."""
    if not isinstance(answer, Outcome | Margins):
        return Outcome(_as_g(answer))
    if isinstance(answer, Margins):
        answer = Outcome(answer)
    warnings = (answer.warnings,) if isinstance(answer.warnings, str) else answer.warnings
    warnings = tuple(dict.fromkeys(map(str, warnings)))
    outputs = {str(name): _as_output(value) for name, value in answer.outputs.items()}
    if not isinstance(answer.g, Margins):
        return Outcome(_as_g(answer.g), outputs, warnings, answer.rule)
    rule, values = answer.g.rule, []
    for name, given in answer.g.items():
        if isinstance(value := _as_g(given), Crash):
            return Outcome(Crash(f"margin '{name}': {value.reason}"), outputs, warnings)
        values.append(value)
    sign = Sign(float(rule.signs(np.array(values, float))))
    shown = [value.name if isinstance(value, Sign) else value for value in values]
    margins = dict(zip(rule.outputs, shown, strict=True))
    return Outcome(sign, margins | outputs | margins, warnings, rule)


def as_outcomes(answer: object, count: int) -> Outcomes:
    """Whatever a vectorised solver returned for so many points, with `Margins` taken apart."""
    many: Any = answer if isinstance(answer, Outcomes) else Outcomes(answer)  # type: ignore[arg-type]
    if not isinstance(many.g, Margins):
        return Outcomes(_as_array(many.g, count, "G"), many.outputs, many.warnings, many.rule)
    rule = many.g.rule
    rows = [
        _as_array(np.full(count, value) if np.ndim(value) == 0 else value, count, f"'{name}'")
        for name, value in many.g.items()
    ]
    margins = dict(zip(rule.outputs, rows, strict=True))
    return Outcomes(rule.signs(np.array(rows)), {**many.outputs, **margins}, many.warnings, rule)


def _as_array(answer: object, count: int, name: str) -> Array:
    g = np.asanyarray(answer)
    if g.shape != (count,) or g.dtype.kind not in "fiuO":
        raise InputError(f"it gave {g.dtype} of shape {g.shape}, not {count} values of {name}")
    return np.asarray(np.ma.filled(g.astype(float), np.nan))


def one_run(many: Outcomes, row: int = 0) -> Outcome:
    """One of a batch's runs, as its solver could have returned it."""
    outputs = {name: np.resize(values, len(many.g))[row] for name, values in many.outputs.items()}
    warnings = tuple(w for w, mask in many.warnings.items() if np.resize(mask, len(many.g))[row])
    if many.rule is None:
        return Outcome(float(many.g[row]), outputs, warnings)
    margins = dict(zip(many.rule.names, map(outputs.pop, many.rule.outputs), strict=True))
    return Outcome(Margins(margins, many.rule.fails), outputs, warnings)


def _as_g(answer: object) -> float | Sign | Crash:
    if isinstance(answer, float) and math.isfinite(answer):
        return float(answer)
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = math.nan if np.ma.is_masked(answer) else answer.item()
    if isinstance(answer, Sign):
        return answer
    if isinstance(answer, Crash):
        # Text decoded from a solver's log may hold surrogates, which no file can take.
        return Crash(str(answer.reason).encode(errors="replace").decode())
    if isinstance(answer, bool | np.bool_):
        return Crash(f"the solver returned {answer}; for a sign alone, return FAILED or SAFE")
    if not isinstance(answer, float | Real | Decimal):
        return Crash(f"the solver returned {reprlib.repr(answer)}, not a real number or a sign")
    g = float(answer)
    if math.isnan(g):
        return Crash("the solver returned NaN")
    return Sign(g) if math.isinf(g) else g


def _as_output(value: Any) -> Output:
    if isinstance(value, str):
        return value
    if value is None:
        return math.nan
    try:
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        return str(value)
    return float(numbers) if numbers.ndim == 0 else tuple(numbers.ravel().tolist())

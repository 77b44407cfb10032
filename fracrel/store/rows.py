"""A run, and the row that the store keeps it as."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..margins import Rule
from ..outcomes import Crash, Outcome, Sign

COLUMNS = "runs.id, point, g, crash, outputs, warnings, rule, seconds"

WHOLE_STUDY = "result"
"""The one output of a run that stands for a whole study, as a campaign's point may."""


@dataclass(frozen=True)
class Run:
    """A finished run. It is `new` if the solver ran just now; a run that was told has no time."""

    id: int
    x: Mapping[str, float]
    outcome: Outcome
    seconds: float | None
    new: bool = False

    @property
    def is_a_study(self) -> bool:
        return not self.x and list(self.outcome.outputs) == [WHOLE_STUDY]


def point_key(x: Mapping[str, float]) -> str:
    """A point as text, exact to the last bit."""
    return json.dumps({name: float(x[name]) + 0.0 for name in sorted(x)}, separators=(",", ":"))


def to_row(outcome: Outcome) -> tuple[float | None, str | None, str, str, str | None]:
    """The columns g, crash, outputs, warnings and rule."""
    crash = outcome.g.reason if isinstance(outcome.g, Crash) else None
    g = outcome.number if crash is None else None
    rule = json.dumps([outcome.rule.fails, *outcome.rule.names]) if outcome.rule else None
    return g, crash, json.dumps(outcome.outputs), json.dumps(outcome.warnings), rule


def from_row(
    number: int,
    point: str,
    g: float,
    crash: str | None,
    outputs: str,
    warnings: str,
    rule: str | None,
    seconds: float | None,
) -> Run:
    named: Mapping[str, Any] = json.loads(outputs)
    flags: Sequence[str] = json.loads(warnings)
    fails, *names = json.loads(rule or "[null]")
    outcome = Outcome(
        Crash(crash) if crash is not None else Sign(g) if math.isinf(g) else g,
        {name: tuple(value) if isinstance(value, list) else value for name, value in named.items()},
        tuple(flags),
        Rule(tuple(names), fails) if names else None,
    )
    return Run(number, json.loads(point), outcome, seconds)

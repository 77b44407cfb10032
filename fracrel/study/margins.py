"""Named margins as a study sees them: joined into one G, which any method can take."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..errors import SolverError
from ..margins import Margins, Rule
from ..outcomes import Outcome, Outcomes


class Combiner:
    """Holds a solver to one rule, and joins its margins in units of their own slopes.

    A run that gives only FAILED or SAFE settles the part, and says nothing of each margin.
    """

    def __init__(self) -> None:
        self.rule: Rule | None = None
        self._numbers = False
        self._scales: Array | None = None

    @property
    def unscaled(self) -> bool:
        return self.rule is not None and self._scales is None

    def check(self, rule: Rule | None, numbers: bool) -> None:
        """Take in the rule of some runs, and whether any of them gave a plain number."""
        self.rule, self._numbers = self.rule or rule, self._numbers or numbers
        if self.rule is None:
            return
        if self._numbers or (
            rule is not None and rule != self.rule and not rule.matches(self.rule)
        ):
            raise SolverError(
                f"one run gave {self.rule}, and another {'a number' if self._numbers else rule}. "
                "Give the same names in every run, with SAFE for a margin that does not apply."
            )

    def table(self, outcomes: Sequence[Outcome]) -> Array:
        """The (margins, runs) values, NaN where a run gave none."""
        keys = self.rule.outputs if self.rule else []
        return np.array([[outcome.reading(key) for outcome in outcomes] for key in keys])

    def margins(self, outcomes: Sequence[Outcome]) -> Margins | None:
        if self.rule is None:
            return None
        rows = zip(self.rule.names, self.table(outcomes), strict=True)
        return Margins(dict(rows), self.rule.fails)

    def bulk_table(self, outcomes: Outcomes) -> Array:
        absent = np.full(len(outcomes.g), np.nan)
        keys = self.rule.outputs if self.rule else []
        return np.array([outcomes.outputs.get(key, absent) for key in keys])

    def of_runs(self, u: Array, outcomes: Sequence[Outcome]) -> Array:
        """G, with NaN for a crash."""
        g = np.array([outcome.number for outcome in outcomes])
        return self._joined(u, g, self.table(outcomes))

    def of_bulk(self, u: Array, outcomes: Outcomes) -> Array:
        self.check(outcomes.rule, bool(np.isfinite(outcomes.g).any()))
        return self._joined(u, outcomes.g, self.bulk_table(outcomes))

    def _joined(self, u: Array, g: Array, margins: Array) -> Array:
        if self.rule is None or not len(g):
            return g
        if self._scales is None:
            self._scales = np.array([[_slope(u, values)] for values in margins])
        joined = self.rule(margins / self._scales)
        # The run's own sign stands, even where a value underflows.
        return np.where(np.isnan(g) | np.isnan(joined) | ((joined > 0) != (g > 0)), g, joined)


def _slope(u: Array, values: Array) -> float:
    """How fast a margin changes, by quartiles so that a few huge lives do not set it."""
    known = np.isfinite(values)
    if not known.any():
        return 1.0
    values, reach = values[known], float(np.sqrt(u[known].var(axis=0).mean()))
    low, high = np.quantile(values, [0.25, 0.75])
    spread = float(high - low or np.ptp(values))
    return spread / reach if spread and reach else float(np.abs(values).max() or 1.0)

"""Crashes and warnings: how many runs had each, and how much of pf rests on them."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from ..arrays import Array, Mask
from ..methods.interface import Estimate, Failures
from ..outcomes import Crash, Outcome, Outcomes

_MOST_KEPT = 200_000
_MOST_RERUN = 20_000


class Tally:
    def __init__(self, on_crash: str = "fail") -> None:
        self._unknown = on_crash == "unknown"
        self.runs = 0
        self.crashes = 0
        self.reasons: Counter[str] = Counter()
        self.warnings: Counter[str] = Counter()
        self._u: list[Array] = []
        self._outcomes: list[Outcome] = []

    def add(self, u: Array, outcome: Outcome, bulk: bool = False) -> None:
        """Count a run. Of a sampler's bulk, only the failures are remembered."""
        self.runs += 1
        if isinstance(outcome.g, Crash):
            self.crashes += 1
            self.reasons[outcome.g.reason] += 1
        for text in outcome.warnings:
            self.warnings[text] += 1
        if len(self._u) < _MOST_KEPT and not (bulk and outcome.number > 0):
            self._u.append(u.copy())
            self._outcomes.append(Outcome(outcome.g, warnings=outcome.warnings))

    def add_many(self, outcomes: Outcomes) -> None:
        self.runs += len(outcomes.g)
        self.crashes += int(np.isnan(outcomes.g).sum())
        self.warnings += Counter(
            {text: int(mask.sum()) for text, mask in outcomes.warnings.items()}
        )

    def remembered(self) -> tuple[Array, Array]:
        """Points, and G with NaN for a crash."""
        return np.array(self._u), np.array([outcome.number for outcome in self._outcomes])

    def shares(
        self, estimate: Estimate, rerun: Callable[[Array], Outcomes] | None
    ) -> tuple[float | None, dict[str, float]]:
        """The share of pf that rests on crashes, and on each warning; unknown with no failures."""
        if not self.crashes and not self.warnings:
            return 0.0, {}
        failures, known = self._failures(estimate), estimate.crash_share
        if failures is None:
            return known, {}
        points, weights = failures.points, failures.weights / failures.weights.sum()
        if len(points) > _MOST_RERUN:
            marks = (np.arange(_MOST_RERUN) + 0.5) / _MOST_RERUN
            points = points[np.searchsorted(np.cumsum(weights), marks)]
            weights = np.full(_MOST_RERUN, 1 / _MOST_RERUN)
        if rerun is not None:
            again = rerun(points)
            crashed, warned = np.isnan(again.g), dict(again.warnings)
        else:
            crashed, warned = self._by_nearest_run(points)
        shares = {text: min(1.0, float(weights[mask].sum())) for text, mask in warned.items()}
        return min(1.0, float(weights[crashed].sum())) if known is None else known, shares

    def _failures(self, estimate: Estimate) -> Failures | None:
        if estimate.failures is not None and estimate.failures.weights.sum() > 0:
            return estimate.failures
        points = estimate.design_points
        if points is None or not len(points):
            u, g = self.remembered()
            points = u[~(g > 0)]
        if not len(points):
            return None
        squares = (points**2).sum(axis=1)
        return Failures(points, np.exp((squares.min() - squares) / 2))

    def _by_nearest_run(self, points: Array) -> tuple[Mask, dict[str, Mask]]:
        from scipy.spatial import KDTree

        u, g = self.remembered()

        def nearest(among: Mask) -> list[Outcome]:
            if not among.any():
                return [Outcome(0.0)] * len(points)
            found = np.flatnonzero(among)[KDTree(u[among]).query(points)[1]]
            return [self._outcomes[index] for index in found]

        # A point is taken to fail on the word of a failed run, so only those can answer for it.
        crashed = np.array([isinstance(outcome.g, Crash) for outcome in nearest(~(g > 0))])
        runs = nearest(np.ones(len(g), bool))
        return crashed, {
            text: np.array([text in outcome.warnings for outcome in runs]) for text in self.warnings
        }

    def sentences(self, crash_share: float | None, shares: dict[str, float]) -> list[str]:
        """A warning for the crashes, and one for each of the solver's own."""

        def rests(share: float | None, where: str = "rests on such runs") -> str:
            if share is None:
                return ""
            amount = "under 1%" if share < 0.01 else f"about {share:.0%}"
            return f"; {amount} of pf {where}"

        found = []
        if self.crashes:
            reason = "".join(text for text, _ in self.reasons.most_common(1)).partition("\n")[0]
            if self._unknown:
                read = f"taken to say nothing of G{rests(crash_share, 'lies where no run answers')}"
            else:
                read = f"counted as failures{rests(crash_share)}"
            found.append(
                f"{self.crashes} of {self.runs} runs crashed and were {read}."
                + (f" The commonest reason: {reason}" if reason else "")
            )
        for text, count in self.warnings.most_common():
            share = None if crash_share is None else shares.get(text, 0.0)
            found.append(f"{text.rstrip('.')} ({count} of {self.runs} runs{rests(share)}).")
        return found

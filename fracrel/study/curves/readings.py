"""One named output, read from a study's runs and scaled so that low values fail."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.errors import InputError, suggest
from fracrel.outcomes import Crash, Outcome
from fracrel.store.database import Run
from fracrel.store.reuse import locate

from ..evaluator import Evaluator
from .curve import Request

UNREAD = "A run that crashed or gave no such output counts as failed at every level."
_MOST_REUSED = 300


def check_output(output: str, medians: Outcome) -> None:
    """Refuse an output that the run at the medians lacks. "g" is the limit state itself."""
    numbers = [name for name, value in medians.outputs.items() if isinstance(value, float)]
    numbers += medians.rule.outputs if medians.rule else []
    if output == "g" and medians.rule is not None and output not in numbers:
        raise InputError(
            "curve.output: margins in unlike units have no common level; choose from: "
            + ", ".join(medians.rule.outputs)
        )
    if output not in (*numbers, "g"):
        raise InputError(
            f"curve.output: the solver gives no number named '{output}' at the medians; "
            + suggest(output, [*numbers, "g"])
        )


class Readings:
    """A run with nothing to read stands as -inf, and carries the warning `UNREAD`."""

    def __init__(self, evaluator: Evaluator, request: Request) -> None:
        self.evaluator, self._output, self._scale = evaluator, request.output, request.scale
        self._is_g = request.output not in evaluator.run_medians().outcome.outputs
        self.points: Array = np.empty((0, evaluator.dimension))
        self.values: Array = np.empty(0)
        self.warnings: Counter[str] = Counter()
        self._known: set[int] = set()
        self._crashed: set[bytes] = set()
        self._crash_judged = False

    def recall(self) -> None:
        """Take in the runs that the study has made."""
        store, used = self.evaluator.runner.store, self.evaluator.journal.used
        ids = dict.fromkeys([self.evaluator.run_medians().id, *used[-_MOST_REUSED:]])
        runs = [store.runs("WHERE id = ?", run)[0] for run in ids]
        u, usable = locate(self.evaluator.job.inputs, [run.x for run in runs])
        self._keep(u[usable], [run for run, fits in zip(runs, usable, strict=True) if fits])

    def stored(self, u: Array) -> Array:
        """Run the points as the study would, keeping each."""
        return self._keep(u, self.evaluator.runs_at(u))

    def crashed(self, u: Array) -> Mask:
        """Which of these points, all of them kept, ended in a crash."""
        return np.array([row.tobytes() in self._crashed for row in u], bool)

    def bulk(self, u: Array) -> tuple[Array, dict[str, Mask]]:
        """A cheap solver's values, and the runs that each warning concerns."""
        self.evaluator.runner.check()
        outcomes = self.evaluator.rerun(u)
        crashed = np.isnan(outcomes.g)
        if crashed.any() and not self._crash_judged:
            self._crash_judged = True
            self.evaluator(u[crashed][:1])  # The study's crash policy may stop it here.
        found = outcomes.g if self._is_g else outcomes.outputs.get(self._output, math.nan)
        values = np.asarray(found, dtype=float) / self._scale
        unread = crashed | np.isnan(values)
        return np.where(unread, -np.inf, values), {**outcomes.warnings, UNREAD: unread}

    def _keep(self, u: Array, runs: Sequence[Run]) -> Array:
        values = np.array([self._read(run.outcome) for run in runs]) / self._scale
        unread = np.isnan(values)
        values[unread] = -np.inf
        crashed = np.array([isinstance(run.outcome.g, Crash) for run in runs], bool)
        self._crashed.update(row.tobytes() for row in u[crashed])
        if self.evaluator.on_crash == "unknown":
            unread &= ~crashed  # Such a run does not count as failed.
        new = []
        for row, run in enumerate(runs):
            if run.id not in self._known:
                self._known.add(run.id)
                self.warnings.update([*run.outcome.warnings, *[UNREAD] * int(unread[row])])
                new.append(row)
        self.points = np.vstack([self.points, u[new]])
        self.values = np.append(self.values, values[new])
        return np.asarray(values)

    def _read(self, outcome: Outcome) -> float:
        if self._is_g or isinstance(outcome.g, Crash):
            return outcome.number
        return outcome.reading(self._output)

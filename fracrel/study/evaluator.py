"""The `Problem` that a method sees: points in, G out, with the store and crash policy between."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from ..arrays import Array, Mask
from ..margins import Margins, Rule
from ..outcomes import Crash, Outcome, Outcomes
from ..result import Step, Transition
from ..store import reuse
from ..store.journal import Journal
from ..store.rows import Run
from ..workers import blas
from ..workers.job import Job, Point
from .crash_policy import CrashPolicy
from .guide import Guide
from .margins import Combiner
from .runner import Runner
from .tally import Tally

_CHUNK = 4096
_MOST_REMEMBERED = 50_000  # runs whose margins are held in memory


class Diverged(Exception):
    """A replay would waste runs: those further along a path that it has left, or told ones."""

    def __init__(self, runs: Sequence[int]) -> None:
        self.runs = runs


class Evaluator:
    def __init__(
        self,
        runner: Runner,
        job: Job,
        journal: Journal,
        tolerance: float,
        budget: int,
        on_crash: str,
        listener: Callable[[Step], None],
        guide: Guide | None = None,
    ) -> None:
        self.runner, self.job, self.journal = runner, job, journal
        self.dimension, self.tolerance = job.inputs.dimension, tolerance
        self.cheap = job.solver.cheap and runner.launches(job)
        self.effort = job.solver.sampling_effort
        self.on_crash, self.guide = on_crash, guide
        self.tally = Tally(on_crash)
        self.new_calls = 0
        self.history: list[Step] = []
        self.transitions: list[Transition] = []
        self.medians: Run | None = None
        self._listener = listener
        self._policy = CrashPolicy(runner.store, journal.solver, job.medians, on_crash)
        self.remaining = budget - 1  # One run is set aside for the medians.
        self._origin_is_free = True
        self._where: dict[int, Array] = {}
        self._crashed: set[bytes] = set()
        self._combiner = Combiner()
        self._with_margins: dict[bytes, Outcome] = {}
        self._earlier: tuple[Array, Array] | None = None
        self._step = Step(0, "starting", None, None)

    @property
    def calls(self) -> int:
        return self.tally.runs

    @property
    def batch(self) -> int:
        return self.journal.batch

    @property
    def mixing(self) -> Array:
        return self.job.inputs.mixing

    @property
    def rule(self) -> Rule | None:
        """That of the named margins, once a run has given any."""
        return self._combiner.rule

    @cached_property
    def jumps(self) -> Mapping[int, Array]:
        variables = enumerate(self.job.inputs.distributions.values())
        return {k: variable.steps()[0] for k, variable in variables if variable.discrete}

    def marginals(self, z: Array) -> Array:
        return self.job.inputs.marginals(z)

    def __call__(self, u: Array) -> Array:
        return self._joined(*self._stored(self._charge(u)))

    def sample(self, u: Array) -> Array:
        # Where every input is discrete, most points repeat, and the store knows their answers.
        stored = self.runner.store.folder is not None or len(self.jumps) == self.dimension
        if not len(u) or _has_origin(u) or (stored and not self.cheap):
            return self(u)
        u = self._charge(u)
        self.run_medians()
        self._policy.expect(len(u))
        if self.cheap:
            g = self._vectorised(u)
        else:
            g = np.concatenate(
                [self._unstored(u[k : k + _CHUNK]) for k in range(0, len(u), _CHUNK)]
            )
        self.new_calls += len(u)
        return np.where(np.isnan(g), -np.inf, g)

    def crashed(self, u: Array) -> Mask:
        return np.array([row.tobytes() in self._crashed for row in u], bool)

    def margins(self, u: Array) -> Margins | None:
        if self.rule is None:
            return None
        runs = [self._with_margins.get(row.tobytes(), Outcome(np.nan)) for row in u]
        return self._combiner.margins(runs)

    def with_margins(self) -> Array:
        """The points whose margins are remembered."""
        return np.array([np.frombuffer(row) for row in self._with_margins])

    def earlier(self) -> tuple[Array, Array]:
        if self._earlier is None:
            store, inputs, journal = self.runner.store, self.job.inputs, self.journal
            if journal.earlier is None:
                # Half the budget is left for runs of the study's own choosing.
                journal.freeze(self._choose(self.remaining // 2))
            ids = [run for run in journal.earlier or () if run not in self._where]
            runs = (store.runs("WHERE id = ?", run)[0] for run in ids[: self.remaining])
            points = [self.job.in_order(run.x) for run in runs]
            self.remaining -= len(points)
            u = reuse.locate(inputs, points)[0]
            self._earlier = u, self._joined(u, self._fetch(u, points, chosen=False))
        return self._earlier[0].copy(), self._earlier[1].copy()

    def progress(
        self, phase: str, pf: float | None = None, interval: tuple[float, float] | None = None
    ) -> None:
        self.runner.check()
        bounds = None if interval is None else (float(interval[0]), float(interval[1]))
        self._step = Step(self.calls, phase, None if pf is None else float(pf), bounds)
        self.history.append(self._step)
        self._announce(self.calls)

    def transition(self, phase: str, reason: str) -> None:
        self.transitions.append(Transition(self.calls, phase, reason))

    def run_medians(self) -> Run:
        """The run at the medians, which every study makes."""
        if self.medians is None:
            self._stored(np.empty((0, self.dimension)))
        assert self.medians is not None
        return self.medians

    def nearest(self, u: Array) -> Run:
        """The stored run nearest a point, of those that did not crash."""
        ids = list(self._where)
        distances = np.linalg.norm(np.array(list(self._where.values())) - u, axis=1)
        runs = (self.runner.store.runs("WHERE id = ?", ids[at])[0] for at in np.argsort(distances))
        return next(run for run in runs if not isinstance(run.outcome.g, Crash))

    def runs_at(self, u: Array) -> list[Run]:
        """Make the runs as a method would, and give them whole, with their outputs."""
        self(u)
        points = self.job.points(u) if len(u) else []
        return self.runner.run([(self.job, x) for x in points])

    def rerun(self, u: Array) -> Outcomes:
        """Runs of a cheap solver that the estimate does not rest on."""
        with blas.own_threads():
            return self.job.many(u)

    def _choose(self, most: int, after: int = 0) -> list[int]:
        store, solver, crashes = self.runner.store, self.journal.solver, not self._policy.stops
        return reuse.choose(store, solver, self.job.inputs, most, crashes, after)

    def _charge(self, u: Array) -> Array:
        u = np.array(u, dtype=float, ndmin=2)
        if u.shape[1:] != (self.dimension,) or not np.isfinite(u).all():
            raise RuntimeError(f"the method must ask for finite (n, {self.dimension}) points")
        free = self._origin_is_free and _has_origin(u)
        if len(u) - free > self.remaining:
            raise RuntimeError(f"the method asked for {len(u)} runs with {self.remaining} left")
        self._origin_is_free &= not free
        self.remaining -= len(u) - free
        return u

    def _joined(self, u: Array, runs: Sequence[Outcome]) -> Array:
        """G for a method. Margins are scaled by their slopes, which the medians cannot show."""
        if self._combiner.unscaled and len(u) == 1 and not u.any() and self.remaining > u.size:
            steps, more = self._stored(self._charge(u + np.eye(self.dimension)))
            self._combiner.of_runs(np.vstack([u, steps]), [*runs, *more])
        g = self._combiner.of_runs(u, runs)
        return np.where(np.isnan(g), -np.inf, g)

    def _note_margins(self, u: Array, outcome: Outcome) -> None:
        self._combiner.check(outcome.rule, isinstance(outcome.g, float))
        if outcome.rule is not None and len(self._with_margins) < _MOST_REMEMBERED:
            self._with_margins[u.tobytes()] = outcome

    def _stored(self, u: Array) -> tuple[Array, list[Outcome]]:
        """The medians go with the first batch, so that they keep no worker waiting."""
        extra = int(self.medians is None)
        u = np.vstack([np.zeros((extra, self.dimension)), u])
        points = self.job.points(u) if len(u) else []
        for index in np.flatnonzero(~u.any(axis=1)):
            points[index] = self.job.medians
        return u[extra:], self._fetch(u, points, chosen=True)[extra:]

    def _fetch(self, u: Array, points: Sequence[Point], chosen: bool) -> list[Outcome]:
        self._policy.expect(len(np.unique(u, axis=0)), chosen)
        ended: set[int] = set()

        def each(index: int, run: Run) -> None:
            self.new_calls += run.new
            if run.id not in self._where and run.id not in ended:
                ended.add(run.id)
                if isinstance(run.outcome.g, Crash):
                    self._policy.judge(run.x, run.outcome.g, run.id)
                if run.new:
                    self._announce(self.calls + len(ended))

        runs = self.runner.run([(self.job, x) for x in points], each, self._before_launch)
        for row, run in zip(u, runs, strict=True):
            if run.id not in self._where:
                self._where[run.id] = row
                self.journal.used.append(run.id)
                self.tally.add(row, run.outcome)
            self._note_margins(row, run.outcome)
        if chosen and self.medians is None:
            self.medians = runs[0]
        g = np.array([run.outcome.number for run in runs])
        self._crashed.update(row.tobytes() for row in u[np.isnan(g)])
        return [run.outcome for run in runs]

    def _before_launch(self, stored: list[Run]) -> None:
        journal = self.journal
        if self._earlier is not None and self.remaining > 0:
            ahead = journal.before[len(journal.used) :]
            if not self.runner.launches(self.job):
                ahead += self._choose(self.remaining, max(journal.earlier or [0]))
            if set(ahead) - {run.id for run in stored} - self._where.keys():
                raise Diverged([*ahead, *(run.id for run in stored)])
        if self.runner.store.folder is not None:
            self.journal.save()

    def _unstored(self, u: Array) -> Array:
        points = self.job.points(u)
        outcomes: dict[int, Outcome] = {}

        def keep(index: int, outcome: Outcome, seconds: float) -> None:
            outcomes[index] = outcome

        def ended(index: int) -> None:
            if isinstance(crash := outcomes[index].g, Crash):
                self._policy.judge(points[index], crash)
            self._announce(self.calls + len(outcomes))

        self.runner.execute([(self.job, x) for x in points], keep, ended)
        for index, row in enumerate(u):
            self.tally.add(row, outcomes[index], bulk=True)
            self._note_margins(row, outcomes[index])
        return self._combiner.of_runs(u, [outcomes[index] for index in range(len(u))])

    def _vectorised(self, u: Array) -> Array:
        self.runner.check()
        outcomes = self.rerun(u)
        crashed = np.flatnonzero(np.isnan(outcomes.g))
        if len(crashed) and (self._policy.watching or not self.tally.reasons):
            # An array holds no reasons, so one of the crashes is run alone.
            x = self.job.points(u[crashed[:1]])[0]
            g = self.job(x)[0].g
            crash = g if isinstance(g, Crash) else Crash("the solver returned NaN")
            self._policy.judge(x, crash, count=len(crashed))
            self.tally.reasons[crash.reason] += 1
        self.tally.add_many(outcomes)
        self._announce(self.calls)
        return self._combiner.of_bulk(u, outcomes)

    def _announce(self, calls: int) -> None:
        self.journal.step = Step(calls, self._step.phase, self._step.pf, self._step.interval)
        self._listener(self.journal.step)


def _has_origin(u: Array) -> bool:
    """Whether a batch holds the medians. A sampler's bulk does not, and is not searched."""
    return len(u) <= 128 and not np.any(u, axis=-1).all()

"""The adapter: from its settings to whole lives, and from lives to G."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Self, get_args

import numpy as np
from pydantic import PrivateAttr

from fracrel.arrays import Array, Mask
from fracrel.charts import Chart
from fracrel.errors import InputError
from fracrel.outcomes import Outcome, Outcomes
from fracrel.solver import Solver
from fracrel.solver.further import Average, Further

from ..fracture.loads.spectrum import Thinning
from ..fracture.outputs import UNITS
from ..fracture.samples import Samples, count, masks, one_sample, rows
from . import figures
from .crack import Crack
from .cycle_by_cycle import follow_cycles
from .detection import DETECTION, inspect, too_late
from .flights import Programme, in_service, limit_load
from .growth import Growth, ending
from .integrate import integrate
from .leaks import Leak, Sequel, only
from .life import Life, life_of
from .settings import LifeSettings
from .sites import OneOrSeveralSites
from .thinning import EXACT, PILOTS, thinned

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

_BATCH, _SPECTRUM_BATCH = 8192, 1024  # samples whose work stays in the processor's cache
_FEW = 16  # so many lives cost little on every level of a spectrum
_EFFORT = 4.0  # of a life under a spectrum or in a programme, over that of a plain one
_WIDENED = 2.0  # the pilots' scatter over the inputs', so that they reach the tails that fail
_SURVIVED = 1e-12  # a part that lasts has a margin above zero, whatever the rounding


class DamageTolerance(OneOrSeveralSites, LifeSettings):
    """Fatigue crack growth to a target life, assessed on the failure assessment diagram.

    G is ln(life/target), or else the diagram's margin at the target life, of which a failed
    run gives only the sign.
    """

    answers_revision = 2

    _pilots: Samples | None = PrivateAttr(None)
    _programme: Programme | None = PrivateAttr(None)

    def bind(self, inputs: "Inputs") -> Self:
        bound = super().bind(inputs)
        x = one_sample(dict.fromkeys([*inputs.names, *inputs.constants], np.nan))
        if len(bound.geometry.initial(x)) == 1 and any("c" in i.measure for i in self.inspections):
            raise InputError('inspections: this crack has no size c; measure "a" or "2a"')
        bound = bound.model_copy(update={"geometry": bound.geometry.prepared(inputs)})
        if bound.loading.levels > 1 and not bound._ordered:
            scores = np.random.default_rng(0).standard_normal((PILOTS, inputs.dimension))
            bound._pilots = inputs.to_physical(_WIDENED * scores)
        if self.peak or self.repair or self.risk:
            bound._programme = Programme(bound, inputs)
        return bound

    def fingerprint(self) -> str:
        return super().fingerprint() + (self._programme.fingerprint() if self._programme else "")

    def possible(self, x: Samples) -> tuple[Samples, dict[str, Mask]]:
        return super().possible(self._programme.filled(x) if self._programme else x)

    def run(self, x: Mapping[str, float]) -> Outcome:
        outcome = super().run(x)
        mode = ending(outcome.outputs["mode"])
        return replace(outcome, outputs={**outcome.outputs, "mode": mode})

    def life(self, x: Mapping[str, float] | None = None) -> Life:
        """One crack's whole life, at given values of the variables if there are any."""
        if missing := {name for name, _ in self._variables} - {*(x or ()), *self.draws_itself()}:
            raise InputError(f"give a value for {', '.join(sorted(missing))}")
        sample, moved = self.possible(one_sample(x or {}))
        with np.errstate(all="ignore"):
            growth, target = self._grow(sample), rows(sample, self.target_life(sample))[0]
            return life_of(growth, target, moved, leaks=bool(self.leak_before_break))

    @property
    def cheap(self) -> bool:
        return super().cheap and not self._ordered

    @property
    def sampling_effort(self) -> float:
        return _EFFORT if self._programme or self.loading.levels > 1 else 1.0

    def draws_itself(self) -> Sequence[str]:
        return self._programme.drawn if self._programme else ()

    def further_estimates(self, average: Average) -> Further:
        from .flights.answers import further

        return further(self, self._programme, self._grow, average)

    def uniforms(self) -> Sequence[str]:
        if self._programme:
            return self._programme.uniforms
        return (DETECTION,) if self.inspections else ()

    def variants(self) -> Mapping[str, Solver]:
        changes: dict[str, dict[str, object]] = {}
        if self.leak_before_break is True:
            changes = {sequel: {"leak_before_break": sequel} for sequel in get_args(Sequel)}
        if self.inspections:
            changes["without inspections"] = {
                "inspections": (),
                "risk": self.risk and self.risk.unasked(),
            }
        return {label: self.model_copy(update=change) for label, change in changes.items()}

    def span(self, output: str) -> float | None:
        return self.target_life.value if output == "life" else None

    def output_unit(self, output: str) -> str | None:
        return UNITS.get(output, "")

    def describe(self) -> Mapping[str, str]:
        service = self._programme.describe() if self._programme else {}
        return self._choices() | limit_load(self) | service

    def charts(self, runs: Mapping[str, tuple[Mapping[str, float], Outcome]]) -> Sequence[Chart]:
        points = {label: x for label, (x, outcome) in runs.items() if not np.isnan(outcome.number)}
        lives = {label: self.life(x) for label, x in points.items()}
        if not lives:
            return super().charts(runs)
        charts = [figures.growth_chart(lives, self.target_life.value)]
        if self.assessment is not None:
            samples = {label: self.possible(one_sample(x))[0] for label, x in points.items()}
            stress = self.geometry.describe()["reference stress"]
            with np.errstate(all="ignore"):
                charts.insert(0, figures.diagram(self.assessment, lives, samples, stress))
        return [*charts, *super().charts(runs)]

    @property
    def _batch(self) -> int:
        if not self.cheap:
            return 1
        return _BATCH if self.loading.levels == 1 else _SPECTRUM_BATCH

    @cached_property
    def _thinning(self) -> Thinning | None:
        if self._pilots is None:
            return None
        with np.errstate(all="ignore"):
            return thinned(self._crack(self.possible(self._pilots)[0]), np.random.default_rng(0))

    def _crack(self, x: Samples) -> Crack:
        ends = self.assessment, self.final_size, self.final_c, self._unguarded_yield
        return Crack(x, self.geometry, self.growth, self.loading, *ends)

    def _grow(self, x: Samples, size: Array | None = None) -> Growth:
        crack, accuracy = self._crack(x), self.accuracy
        if self._ordered:
            return Growth(crack, partial(follow_cycles, retardation=self.retardation), False)
        if count(x) > _FEW and self._thinning:
            crack = replace(crack, thinning=self._thinning)
            # Finer steps would only trace the steps in the rate that thinning has made.
            accuracy = max(accuracy, EXACT, self._thinning.misfit / 4)
        return Growth(crack, lambda crack, size, _: integrate(crack, size, accuracy), True, size)

    def _evaluate(self, x: Samples) -> Outcomes:
        growth, target = self._grow(x), rows(x, self.target_life(x))[0]
        life, (state, warnings) = growth.life, growth.state(target)
        g = np.log(life / target)
        if self.limit_state == "margin":
            g = np.where(g > 0, np.maximum(state["margin"], _SURVIVED), g - np.inf)
        warnings |= masks(x, too_late(self.inspections, x, target))
        if self._programme:
            g, life = in_service(self._programme, self._programme.parts(x, growth, self._grow))
        elif self.inspections:
            inspected, life = inspect(self.inspections, x, growth, target)
            on_life = self.limit_state == "life"
            g = inspected if on_life else np.where((g <= 0) & (inspected > 0), np.inf, g)
        if self.leak_before_break:
            leak = Leak(growth)
            state["through_margin"] = margin = leak.margin()
            warnings |= masks(x, leak.warnings(life <= target))
            if self.leak_before_break is not True:
                g, life = only(self.leak_before_break, margin, g, life)
        return Outcomes(g, {"life": life, **state, "mode": growth.endings()}, masks(x, warnings))

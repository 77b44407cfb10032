"""The adapter's settings, and its two limit states."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from fracrel.adapter import Adapter
from fracrel.arrays import Array, Mask
from fracrel.charts import Chart
from fracrel.errors import InputError, SolverError
from fracrel.outcomes import Outcome, Outcomes
from fracrel.reading.validation import Source, spelled, under
from fracrel.settings import Added, Setting
from fracrel.solver import Solver
from fracrel.solver.further import Average, Further

from ..catalogue import AnyGeometry, AnyLaw
from ..fracture.assessment.diagrams import AnyAssessment, Ductile
from ..fracture.cracked_part import CrackedPart
from ..fracture.loads.loading import Loading
from ..fracture.loads.spectrum import Thinning
from ..fracture.loads.state import OnTheGeometry
from ..fracture.outputs import UNITS
from ..fracture.samples import Positive, Samples, Size, count, masks, one_sample, rows
from . import figures
from .crack import Crack
from .cycle_by_cycle import AnyRetardation, Willenborg, follow_cycles
from .detection import DETECTION, inspect, too_late
from .flights import Peak, Programme, Repair, Risk, check_risk, in_service, limit_load
from .growth import ENDINGS, Growth
from .inspections import AnyInspection
from .integrate import integrate
from .leaks import Leak, Sequel, check_leaks, only
from .life import Life
from .sites import Sites
from .thinning import EXACT, PILOTS, thinned

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

_FEW = 16  # so many lives cost little on every level of a spectrum
_EFFORT = 4.0  # of a life under a spectrum or in a programme, over that of a plain one
_WIDENED = 2.0  # the pilots' scatter over the inputs', so that they reach the tails that fail


class DamageTolerance(CrackedPart):
    """Fatigue crack growth to a target life, assessed on the failure assessment diagram.

    G is ln(life/target), or else the diagram's margin at the target life, of which a failed
    run gives only the sign.
    """

    target_life: Positive
    """The cycles that the part must last."""
    limit_state: Literal["life", "margin"] = "life"
    """G is ln(life/target), or the diagram's margin at the target life."""
    geometry: AnyGeometry
    """The part and its initial crack."""
    growth: AnyLaw
    """The crack growth law."""
    loading: Annotated[Loading, OnTheGeometry]
    """The repeating load, its pattern, and the steady loads beside it."""
    assessment: AnyAssessment | None = None
    """The failure assessment diagram that ends the life."""
    final_size: Size | None = None
    """A size of a that ends the life."""
    final_c: Size | None = None
    """A size of c that ends the life, also after a breakthrough."""
    retardation: AnyRetardation | None = None
    """Slower growth after an overload."""
    inspections: Sequence[AnyInspection] = ()
    """When the part is inspected, and the probability of detection."""
    peak: Annotated[Peak, OnTheGeometry] | None = None
    """The largest load of a flight, drawn anew for each."""
    repair: Repair | None = None
    """What becomes of a part found cracked; without it, the part is removed."""
    risk: Risk | None = None
    """What a flight is, and what is asked of the risk in each."""
    leak_before_break: Annotated[bool | Sequel, Added] = False
    """Tells a leak from a break. "leak" or "break" makes pf that of one alone."""
    integration: Literal["auto", "cycles"] = "auto"
    """"cycles" follows every cycle in its order, as retardation does anyway."""
    accuracy: Annotated[float, Field(ge=1e-10, le=1e-3)] = 2e-6
    """The relative error allowed in one step of the integration."""

    answers_revision = 2

    _pilots: Samples | None = PrivateAttr(None)
    _programme: Programme | None = PrivateAttr(None)

    if not TYPE_CHECKING:

        def __new__(cls, **settings):
            return (
                Sites.sharing(cls, settings, None) if "sites" in settings else super().__new__(cls)
            )

    @classmethod
    def from_table(cls, table: Mapping[str, Any], source: Source, key: str) -> Adapter:
        if not any(spelled(word, ["sites"]) for word in table):
            return super().from_table(table, source, key)
        with under(key):
            return Sites.sharing(cls, table, source)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.geometry.check(self.loading.reference, "loading")
        for key in "static", "residual", "limit":
            if (load := getattr(self.loading, key)) is not None:
                self.geometry.check(load, f"loading.{key}")
        self.geometry.check_roles(*self.loading.roles)
        if self.leak_before_break:
            check_leaks(self.geometry, self.assessment)
        check_risk(self)
        if self.assessment is None and self.limit_state == "margin":
            raise InputError('limit_state = "margin" needs an assessment')
        if self.assessment is None and self.final_size is None and self.final_c is None:
            raise InputError("nothing ends the life; give an assessment, a final_size or both")
        if self.final_size is not None and self.geometry.after_breakthrough() is not None:
            raise InputError(
                "final_size ends growth before any breakthrough; give final_c in its place, "
                'or set geometry.breakthrough = "fail"'
            )
        goes_negative = self.loading.reverses or isinstance(self.retardation, Willenborg)
        if goes_negative and self.growth.compression is None:
            raise InputError(
                "growth.compression: Kmin can be negative here, so choose "
                '"ignore" to drop that part of each cycle, or "include" to use the full range'
            )
        return self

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
        return replace(outcome, outputs={**outcome.outputs, "mode": _mode(outcome.outputs["mode"])})

    def life(self, x: Mapping[str, float] | None = None) -> Life:
        """One crack's whole life, at given values of the variables if there are any."""
        if missing := {name for name, _ in self._variables} - {*(x or ()), *self.draws_itself()}:
            raise InputError(f"give a value for {', '.join(sorted(missing))}")
        sample, moved = self.possible(one_sample(x or {}))
        with np.errstate(all="ignore"):
            growth, target = self._grow(sample), rows(sample, self.target_life(sample))[0]
            if np.isnan(cycles := float(growth.life[0])):
                raise SolverError("the geometry or the growth law gave no number")
            state = {name: float(value[0]) for name, value in growth.state(target)[0].items()}
            warnings = masks(sample, moved | growth.state(np.full(1, np.inf))[1])
            mode, path = _mode(growth.endings()[0]), growth.path()
            sequel = None
            if self.leak_before_break and np.isfinite(cycles):
                leak = Leak(self._crack(sample), growth)
                sequel = "leak" if leak.margin()[0] > 0 else "break"
                warnings |= masks(sample, leak.warnings(np.array([True])))
        at_target = state if cycles > target[0] else None
        return Life(cycles, mode, path, at_target, tuple(warnings), sequel)

    @property
    def cheap(self) -> bool:
        return super().cheap and not self._ordered

    @property
    def effort(self) -> float:
        return _EFFORT if self._programme or self.loading.levels > 1 else 1.0

    def draws_itself(self) -> Sequence[str]:
        return self._programme.drawn if self._programme else ()

    def further(self, average: Average) -> Further:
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
        model = self.geometry.describe() | {
            "growth law": self.growth.title or self.growth.law or type(self.growth).__name__,
            "loading": self.loading.describe(),
            "assessment curve": self.assessment.title if self.assessment else "none",
            "limit state": "ln(life/target)" if self.limit_state == "life" else "FAD margin",
        }
        if self._unguarded_yield is not None:
            model["plastic collapse"] = "not a failure here; a run that yields gives a warning"
        elif not isinstance(self.assessment, Ductile):
            model["plastic collapse"] = "not checked, as no yield strength is given"
            del model["reference stress"]
        if self.assessment is not None and self.loading.residual is not None:
            model["residual stress"] = f"does not relax; with {self.assessment.correction} in Kr"
        if self.leak_before_break:
            counted = "leak or break" if self.leak_before_break is True else self.leak_before_break
            model["failure"] = f"a {counted}, judged on a through crack of length 2c + t"
        if self.growth.compression is not None:
            model["compression"] = self.growth.compression
        if self.retardation is not None:
            model["retardation"] = self.retardation.model.capitalize()
        if self.inspections:
            model["inspections"] = ", ".join(
                f"{len(i.at) * (i.count or 1)} with {i.pod} POD" for i in self.inspections
            )
        return model | limit_load(self) | (self._programme.describe() if self._programme else {})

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
    def _unguarded_yield(self) -> Setting | None:
        """The yield strength, wherever it is given, if no cut-off ends the life by collapse."""
        if isinstance(self.assessment, Ductile):
            return None
        groups = self.assessment, self.retardation, getattr(self.growth, "sheet", None)
        return next(filter(None, (getattr(each, "yield_strength", None) for each in groups)), None)

    @property
    def _ordered(self) -> bool:
        return self.retardation is not None or self.integration == "cycles"

    @property
    def _batch(self) -> int:
        return 1 if not self.cheap else 8192 if self.loading.levels == 1 else 1024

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
            g = np.where(g > 0, np.maximum(state["margin"], 1e-12), g - np.inf)
        warnings |= masks(x, too_late(self.inspections, x, target))
        if self._programme:
            g, life = in_service(self._programme, self._programme.parts(x, growth, self._grow))
        elif self.inspections:
            inspected, life = inspect(self.inspections, x, growth, target)
            on_life = self.limit_state == "life"
            g = inspected if on_life else np.where((g <= 0) & (inspected > 0), np.inf, g)
        if self.leak_before_break:
            leak = Leak(self._crack(x), growth)
            state["through_margin"] = margin = leak.margin()
            warnings |= masks(x, leak.warnings(life <= target))
            if self.leak_before_break is not True:
                g, life = only(self.leak_before_break, margin, g, life)
        return Outcomes(g, {"life": life, **state, "mode": growth.endings()}, masks(x, warnings))


def _mode(code: object) -> str:
    return ENDINGS[int(np.asarray(code))]

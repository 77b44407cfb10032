"""The adapter's settings: what they are, which go together, and how a result words them."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fracrel.errors import InputError
from fracrel.settings import Added, Setting

from ..catalogue import AnyGeometry, AnyLaw
from ..fracture.assessment.diagrams import AnyAssessment, Ductile
from ..fracture.cracked_part import CrackedPart
from ..fracture.loads.loading import Loading
from ..fracture.loads.state import OnTheGeometry
from ..fracture.samples import Positive, Size
from .cycle_by_cycle import AnyRetardation, Willenborg
from .flights import Peak, Repair, Risk, check_risk
from .inspections import AnyInspection
from .leaks import Sequel, check_leaks


class LifeSettings(CrackedPart):
    """A crack, its loads, what ends its life, and how it is looked after in service."""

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

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        reference = self.loading.reference
        if reference is not self.loading and not set(reference.given) <= set(self.geometry.loads):
            raise InputError(
                "loading: this geometry has no load in the unit of the file; give the file as "
                "multiples, with no unit, and the load that they multiply"
            )
        self.geometry.check(reference, "loading")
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

    @property
    def _unguarded_yield(self) -> Setting | None:
        """The yield strength, wherever it is given, if no cut-off ends the life by collapse."""
        if isinstance(self.assessment, Ductile):
            return None
        groups = self.assessment, self.retardation, getattr(self.growth, "sheet", None)
        return next(filter(None, (getattr(each, "yield_strength", None) for each in groups)), None)

    @property
    def _ordered(self) -> bool:
        """Whether each cycle is followed in its order, and not at the load's mean rate."""
        return self.retardation is not None or self.integration == "cycles"

    def _choices(self) -> dict[str, str]:
        """The modelling choices, in words."""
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
        return model

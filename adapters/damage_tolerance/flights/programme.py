"""A case's flights, peaks, inspections and repairs, checked and ready to be sampled."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from fracrel.adapter import settings_in
from fracrel.arrays import Array
from fracrel.errors import InputError, quoted, suggest

from ...fracture.samples import Samples, one_sample, rows
from ..growth import Growth
from ..inspections import Inspection
from .course import Course
from .history import Parts
from .peaks import Peaks
from .renewal import Renewal
from .settings import Peak, Risk

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

    from ..adapter import DamageTolerance
    from ..settings import LifeSettings

DRAW = "failure draw"
"""The uniform which, if below a part's chance of failing in service, makes it fail."""

Grow: TypeAlias = Callable[[Samples, Array | None], Growth]
"""Grows samples' cracks, from other sizes than their own if any are given."""

_KNOTS, _EARLIER_KNOTS = 64, 16  # hazards to about 0.5%; earlier repairs need only their sizes
_COPIES = 4  # of the earlier repairs: too few, and a part's repairs are alike
_ROUNDING = 0.01  # the most by which a time is moved to the end of a flight


class Programme:
    """All times are in flights, or in whatever period the case names."""

    def __init__(self, case: "DamageTolerance", inputs: "Inputs") -> None:
        self.risk, self.repair = case.risk or Risk(), case.repair
        self.period = self.risk.period if case.risk or case.peak else "cycle"
        plain = self.period == "cycle" or (self.period == "flight" and case.loading.ratio)
        if self.risk.cycles is None and not plain:
            raise InputError(f"risk.cycles: give the number of load cycles in one {self.period}")
        self.cycles = self.risk.cycles or 1.0
        constants = {name: np.array(value) for name, value in inputs.constants.items()}
        times = [case.target_life, *([each.at, each.every] for each in case.inspections)]
        if random := [s.variable for s in settings_in(times) if s.variable in inputs.names]:
            raise InputError(
                f"'{random[0]}' is random, but with peak, repair or risk the target life and the "
                "times of inspections must be constants"
            )
        self.target = self._flights(case.target_life(constants), "target_life")
        self.schedule: dict[int, list[Inspection]] = {}
        for each in case.inspections:
            for time in each.times(constants):
                self.schedule.setdefault(self._flights(time, "inspections"), []).append(each)
        self.peaks = _peaks(case.peak, case, inputs) if case.peak else None
        repairs = self.repair and (self.schedule or self.risk.plan)
        self._renewal = Renewal(self._renewed(inputs), inputs) if repairs else None
        self._shape, self._possible = case.geometry.initial, case.possible
        uses = Counter(setting.variable for setting in settings_in(case))
        own = Counter(setting.variable for setting in settings_in([case.peak, case.repair]))
        self.drawn = [name for name in inputs.names if 0 < own[name] == uses[name]]
        """The variables that only peaks and repairs use, which the study need not sample."""
        self._medians = {k: float(v) for k, v in inputs.to_physical([0] * inputs.dimension).items()}
        self._check_updates()
        if len(self._shape(one_sample(self._medians))) == 1 and (
            (self.repair and self.repair.aspect)
            or (self.risk.plan and "c" in self.risk.plan.measure)
        ):
            raise InputError("this crack has no size c, for repair.aspect or risk.plan.measure")

    @property
    def uniforms(self) -> list[str]:
        return [DRAW, *(self._renewal.uniforms if self._renewal else ())]

    def filled(self, x: Samples) -> Samples:
        """Samples with the variables that the study leaves out, at their medians."""
        return {name: rows(x, self._medians[name])[0] for name in self.drawn} | dict(x)

    def fingerprint(self) -> str:
        """The distributions on which G depends."""
        peak = self.peaks and self.peaks.distribution.describe()
        return json.dumps([peak, self._renewal and self._renewal.inputs.describe()], default=str)

    def parts(self, x: Samples, first: Growth, grow: Grow) -> Parts:
        """The cracks of a batch, whose first has been grown."""
        course = Course(x, first, self.cycles, self.peaks, _KNOTS)
        if (renewal := self._renewal) is None:
            return Parts(course)
        # One copy is exact until a part can be repaired three times.
        copies = _COPIES if len(self.schedule) > 2 or self.risk.plan else 1
        last = cache(lambda: self._repaired(renewal.last(x), grow, _KNOTS))
        earlier = cache(lambda: self._repaired(renewal.earlier(x, copies), grow, _EARLIER_KNOTS))
        return Parts(course, last, earlier, copies)

    def describe(self) -> dict[str, str]:
        model = {
            "limit state": "the failure draw against the chance of failing, as normal scores",
            self.period: f"{self.cycles:,g} cycle{'s' * (self.cycles != 1)}",
            "cracks found": "removed",
        }
        if self.peaks:
            given = self.peaks.distribution.describe()
            words = ", ".join(
                f"{k} {v:.6g}" for k, v in given.items() if isinstance(v, float | int)
            )
            family = given["dist"] + (f", in {self.peaks.unit}" if self.peaks.unit else "")
            model["peak load"] = f"drawn afresh each {self.period} ({family}: {words})"
        if self._renewal:
            model["cracks found"] = (
                f"repaired, drawing anew {', '.join(self._renewal.names) or 'nothing'}"
            )
        return model

    def _repaired(self, x: Samples, grow: Grow, knots: int) -> Course:
        assert self.repair is not None
        x = self._possible(x)[0]
        first = self._shape(x)
        size = first / first[0] * self.repair.a(x)
        if self.repair.aspect is not None:
            size[1] = size[0] / self.repair.aspect(x)
        return Course(x, grow(x, size), self.cycles, self.peaks, knots)

    def _flights(self, cycles: Array | float, key: str) -> int:
        flights = float(cycles) / self.cycles
        if abs(round(flights) - flights) > _ROUNDING * flights:
            raise InputError(
                f"{key}: {cycles:,g} cycles are {flights:.4g} {self.period}s of {self.cycles:,g} "
                f"cycles; it counts cycles, and must come at the end of a {self.period}"
            )
        return round(flights)

    def _renewed(self, inputs: "Inputs") -> Sequence[str]:
        assert self.repair is not None
        for name in self.repair.redraw:
            if name not in inputs.names:
                hint = suggest(name, inputs.names)
                raise InputError(
                    f"repair.redraw: there is no random variable {quoted(name)}; {hint}"
                )
        return [*self.repair.redraw, *(s.variable for s in settings_in(self.repair) if s.variable)]

    def _check_updates(self) -> None:
        for name, update in self.risk.named_updates.items():
            where = f"risk.updates, {quoted(name)}"
            if update.age >= max([self.target, *self.risk.at]):
                raise InputError(
                    f"{where}: no {self.period} is left after {update.age:,}; raise target_life, "
                    "or give later ones as risk.at"
                )
            for finding in update.findings:
                if finding.after not in self.schedule:
                    listed = ", ".join(f"{n:,}" for n in sorted(self.schedule)[:12]) or "none"
                    raise InputError(
                        f"{where}: no inspection follows {self.period} {finding.after:,} (those "
                        f"that have one: {listed}); add it to inspections, which gives its POD"
                    )
                if finding.repaired and self.repair is None:
                    raise InputError(f"{where}: a crack was repaired, so give the table repair")


def check_risk(case: "LifeSettings") -> None:
    """Refuse the settings that cannot go with a peak, a repair or a risk."""
    if not (key := next((k for k in ("peak", "repair", "risk") if getattr(case, k)), None)):
        return
    others = {
        "retardation": case.retardation is not None,
        'integration = "cycles"': case.integration == "cycles",
        'limit_state = "margin"': case.limit_state == "margin",
        "leak_before_break": bool(case.leak_before_break),
    }
    if other := next((name for name, given in others.items() if given), None):
        raise InputError(f"{key} cannot go with {other}; leave one of them out")


def limit_load(case: "DamageTolerance") -> dict[str, str]:
    """What a random limit load means, which is easily taken for a peak in each flight."""
    names = ", ".join(f"'{s.variable}'" for s in settings_in(case.loading.limit) if s.variable)
    meaning = f"{names} is drawn once for each part, and stays; one drawn for each flight is a peak"
    return {"limit load": meaning} if names else {}


def _peaks(peak: Peak, case: "DamageTolerance", inputs: "Inputs") -> Peaks:
    load, setting = peak.drawn
    key, name = f"peak.{load or 'multiple'}", setting.variable
    if name not in inputs.names:
        raise InputError(f"{key}: name a random variable; a constant load is loading.limit")
    if sum(each.variable == name for each in settings_in(case)) > 1 or any(
        rho and name in pair for pair, rho in inputs.correlation.items()
    ):
        raise InputError(
            f"{key}: '{name}' is drawn afresh each time, so it can be used nowhere else and "
            "correlated with nothing; give the peak a variable of its own"
        )
    if case.assessment is None:
        raise InputError(f"{key}: give an assessment, to say what load breaks the part")
    repeating = case.loading.reference.given
    if load and not (load in repeating and (repeating[load].value or 1) > 0):
        raise InputError(
            f"{key}: the repeating load has no positive {load} for the peak to raise; "
            f"name one of its loads ({', '.join(repeating)}), or give peak.multiple"
        )
    unit = {**case.units_taken(), **inputs.units}.get(name, "")
    return Peaks(load, inputs.distributions[name], setting.scale, unit)

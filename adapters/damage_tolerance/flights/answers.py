"""The questions of a programme, answered as tables, figures and warnings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fracrel.errors import InputError, quoted
from fracrel.solver.further import Average, Averaged, Estimates, Further, Means, Terms

from ...fracture.samples import Samples
from . import terms
from .figures import risk_charts
from .fleet import ahead, failures
from .history import History, Parts, Schedule
from .planning import latest_times
from .programme import Grow, Programme, limit_load
from .terms import CONDITIONAL, CUMULATIVE, FOUND, IMPOSSIBLE, LINCOLN, spread

if TYPE_CHECKING:
    from ..adapter import DamageTolerance

Row: TypeAlias = dict[str, Any]
Question: TypeAlias = Callable[[Parts], Terms]

_POINTS, _FEW_POINTS = 36, 12  # along the main curve, and along the others
_NUMERICAL = 1.01  # what interpolation along each life adds to an interval
_UNLIKELY = 1e-4  # the chance of a record below which it is doubted
_REPLANS = 3  # a first plan, one on a sample adapted to it, and one that aims lower
_MARGIN = 1.12  # a plan aims this far under the limit, for its sample is not exact
_MOST_BEYOND = 0.1  # the share of failures beyond the data that passes without a warning


def further(
    case: "DamageTolerance", programme: Programme | None, grow: Grow, average: Average
) -> Further:
    """All that a case has to add to its result."""
    notes = {name: Estimates([], f"{text}.") for name, text in limit_load(case).items()}
    if programme is None:
        return Further(notes)

    def parts(x: Samples) -> Parts:
        x = case.possible(x)[0]
        return programme.parts(x, grow(x, None), grow)

    found = Answers(programme, parts, average).further()
    return replace(found, estimates={**found.estimates, **notes})


@dataclass(frozen=True)
class Answers:
    """`parts` gives the cracks of a batch of samples."""

    programme: Programme
    parts: Callable[[Samples], Parts]
    average: Average

    def further(self) -> Further:
        case, risk = self.programme, self.programme.risk
        end = max([case.target, *risk.at])
        key = {case.target, *risk.at, *(n + k for n in case.schedule if n < end for k in (0, 1))}
        key -= {0}
        flights = {"risk": sorted({1, *key, *spread(0, end, case.schedule, _POINTS)})}
        asked: dict[str, Question] = {"risk": self._curves(case.schedule, flights["risk"])}
        if case.schedule:
            name = "risk without inspections"
            flights[name] = sorted(
                {case.target, *risk.at, *spread(0, end, case.schedule, _FEW_POINTS)}
            )
            asked[name] = self._curves({}, flights[name])
        for label, update in risk.named_updates.items():
            later = [flight for flight in (case.target, *risk.at) if flight > update.age]
            at = sorted({*later, *spread(update.age, end, case.schedule, _FEW_POINTS)})
            flights[name := f"update {label}"] = at
            asked[name] = partial(terms.updated, schedule=case.schedule, update=update, flights=at)
        if risk.fleet:
            spans = ahead(risk.fleet, case.target)
            asked["fleet"] = partial(terms.between, schedule=case.schedule, spans=spans)
        even = spread(0, case.target, {}, _POINTS)
        asked["beyond"] = partial(terms.beyond_data, programme=case, flights=even)

        means, sample = self._averaged(asked)
        warnings = [*self._doubted_records(means), *self._beyond(means["beyond"])]
        tables = {}
        for name, at in flights.items():
            rows = self._rows(at, means[name], case.schedule)
            shown = [k for k, flight in enumerate(at) if flight in key]
            tables[name] = Estimates(rows, self._note(name, rows), shown)
        if risk.fleet:
            tables["fleet"] = failures(risk.fleet, case, means["fleet"][CUMULATIVE])
        if risk.plan:
            tables["plan"], doubts = self._plan(sample)
            warnings += doubts
        return Further(tables, risk_charts(tables, case), warnings)

    def _averaged(
        self, asked: Mapping[str, Question]
    ) -> tuple[dict[str, dict[str, Means]], Averaged]:
        """All the questions on one sample, with the means of each by its name."""

        def together(x: Samples) -> Terms:
            with np.errstate(all="ignore"):
                parts = self.parts(x)
                return {
                    f"{name}: {kind}": term
                    for name, question in asked.items()
                    for kind, term in question(parts).items()
                }

        averaged = self.average(together)
        means: dict[str, dict[str, Means]] = {name: {} for name in asked}
        for label, each in averaged.means.items():
            name, _, kind = label.rpartition(": ")
            value, low, high = np.minimum(
                [each.value, each.low / _NUMERICAL, each.high * _NUMERICAL], 1
            )
            means[name][kind] = replace(each, value=value, low=low, high=high)
        return means, averaged

    def _curves(self, schedule: Schedule, flights: Sequence[int]) -> Question:
        return partial(terms.curves, schedule=schedule, flights=flights)

    def _rows(
        self, flights: Sequence[int], means: Mapping[str, Means], schedule: Schedule
    ) -> list[Row]:
        rows: dict[int, Row] = {flight: {self.programme.period: flight} for flight in flights}
        for kind, each in means.items():
            for k, flight in enumerate(
                sorted(schedule)[: len(each.value)] if kind == FOUND else flights
            ):
                if flight in rows and each.base[k] > 0:  # With no part left there is no ratio.
                    rows[flight][kind] = each.cell(k)
        return list(rows.values())

    def _note(self, name: str, rows: Sequence[Row]) -> str:
        period, limit = self.programme.period, self.programme.risk.limit
        if name.startswith("update"):
            age = self.programme.risk.named_updates[name.removeprefix("update ")].age
            return f"For a part with this record, in service after {period} {age:,}."
        if name != "risk":
            return ""
        note = (
            f"Conditional: the chance of failing in that {period}, for a part that begins it. "
            "Lincoln: the same, counting parts that have broken as still flying. Cumulative: by "
            f"the end of that {period}. Found: the share of all parts that the inspection after it "
            "finds cracked. The 95% intervals hold together."
        )
        if self.programme.peaks:
            note = f"The peak load is drawn afresh each {period}. {note}"
        if limit is None:
            return note
        over = [row[period] for row in rows if row.get(self._form, {}).get("value", 0) > limit]
        verdict = (
            f"is over the limit of {limit:g} by {period} {over[0]:,}"
            if over
            else f"stays under the limit of {limit:g}"
        )
        return f"{note} The {self._form} risk {verdict}."

    @property
    def _form(self) -> str:
        return LINCOLN if self.programme.risk.form == "lincoln" else CONDITIONAL

    def _doubted_records(self, means: Mapping[str, Mapping[str, Means]]) -> list[str]:
        warnings = []
        for name in self.programme.risk.named_updates:
            chance = means[f"update {name}"][CUMULATIVE].base[0]
            doubt = (
                f"risk.updates, {quoted(name)}: the model gives this record a chance of "
                f"{chance:.1g}; check its times, sizes and units, the POD and the growth law"
            )
            if chance < IMPOSSIBLE:
                raise InputError(f"{doubt}, for as it stands it is impossible")
            warnings += [f"{doubt}."] * int(chance < _UNLIKELY)
        return warnings

    def _beyond(self, means: Mapping[str, Means]) -> list[str]:
        if not means or (share := min(means["share"].value[0], 1)) < _MOST_BEYOND:
            return []
        return [f"About {share:.0%} of pf rests on peak loads above the highest in their data."]

    def _plan(self, sample: Averaged) -> tuple[Estimates, list[str]]:
        """Plan on one sample and check on another, which then serves the next try."""
        case, risk = self.programme, self.programme.risk
        assert risk.plan is not None and risk.limit is not None
        aim = risk.limit / _MARGIN
        for attempt in range(_REPLANS):
            with np.errstate(all="ignore"):
                history = History(self.parts(sample.x), mortal=self._form == CONDITIONAL)
                times, whole = latest_times(history, sample.weights, risk.plan, aim, case.target)
            schedule = {flight: [risk.plan] for flight in times}
            after = (flight + 1 for flight in (0, *times))
            flights = sorted({*after, *spread(0, case.target, schedule, _FEW_POINTS)})
            means, sample = self._averaged({"plan": self._curves(schedule, flights)})
            worst = means["plan"][self._form].value.max()
            met = whole and worst <= risk.limit
            # The first sample was not adapted to any plan, so its plan is only a start.
            if (met and not times) or (attempt and (met or not whole)):
                break
            if attempt:
                aim *= risk.limit / _MARGIN / worst
        rows = self._rows(flights, means["plan"], schedule)
        for row in rows:
            row["inspect"] = "yes" if row[case.period] in schedule else "no"
        shown = [k for k, flight in enumerate(flights) if flight in (*times, case.target)]
        kept = f"the {self._form} risk under {risk.limit:g}"
        if met:
            listed = ", ".join(f"{flight:,}" for flight in times)
            advice = (
                f"Inspect after {case.period}s {listed}" if times else "No inspection is needed"
            )
            return Estimates(rows, f"{advice} to keep {kept}.", shown), []
        doubt = (
            f"No plan was found that keeps {kept}: with {len(times)} inspections it reaches "
            f"{worst:.2g}. Try a better inspection, a shorter life or a higher limit."
        )
        return Estimates(rows, doubt, shown), [doubt]

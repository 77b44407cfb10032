"""Parts in service. At an inspection, each one's chance splits between missed and found.

A part whose last repair was at some inspection belongs to that inspection's cohort. The rare
failure of a cohort is judged on one repaired crack, which the sampler can steer. How much comes to
the cohort is judged on other repaired cracks, since a part's repairs are independent of each other.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from fracrel.arrays import Array

from ..inspections import Inspection
from .course import Course
from .settings import Finding

Schedule: TypeAlias = Mapping[int, Sequence[Inspection]]
"""The inspections that follow each flight."""

Chance: TypeAlias = Callable[[Course, list[int]], Array]
"""Something that a course has at each of some ages."""


@dataclass(frozen=True)
class Parts:
    """A batch's cracks: the first, that of the last repair, and `copies` for earlier repairs.

    Those of repairs are grown only when they are needed.
    """

    first: Course
    last: Callable[[], Course] | None = None
    earlier: Callable[[], Course] | None = None
    copies: int = 1


class Cohorts:
    """The flights at which a crack starts anew, each with a row of chances that it is unfound."""

    def __init__(self, course: Callable[[], Course], samples: int) -> None:
        self.course, self.weights = course, np.empty((0, samples))
        self.starts: list[int] = []

    def add(self, flight: int, chance: Array) -> None:
        self.starts.append(flight)
        self.weights = np.vstack([self.weights, np.resize(chance, self.weights.shape[1])])

    def rows(self, chance: Chance, flight: int) -> Array:
        """A row for each cohort, at its age."""
        return chance(self.course(), [flight - start for start in self.starts])

    def total(self, chance: Chance, flight: int) -> Array:
        return np.asarray(np.einsum("cs,cs->s", self.weights, self.rows(chance, flight)))


class History:
    """A batch of parts, flown so far. Unless they are `mortal`, broken ones fly on (Lincoln)."""

    def __init__(self, parts: Parts, mortal: bool = True) -> None:
        count = len(parts.first.life)
        self.flown, self.failed, self._mortal = 0, np.zeros(count), mortal
        self._first = Cohorts(lambda: parts.first, count)
        self._first.add(0, np.ones(count))
        self._last = parts.last and Cohorts(parts.last, count)
        self._earlier = parts.earlier and Cohorts(parts.earlier, parts.copies * count)

    @property
    def at_risk(self) -> list[Cohorts]:
        """The cohorts on which failures are judged."""
        return [each for each in (self._first, self._last) if each and each.starts]

    def fly(self, to: int) -> None:
        """Go on, with no inspection, to the end of a flight."""
        if self._mortal:
            lost = self.total(Course.failed, to) - self.total(Course.failed, self.flown)
            self.failed = self.failed + np.maximum(lost, 0)
        self.flown = to

    def total(self, chance: Chance, flight: int) -> Array:
        """The weighted sum of a chance over all the cohorts at risk."""
        return sum((each.total(chance, flight) for each in self.at_risk), 0 * self.failed)

    def in_service(self, flight: int) -> Array:
        """The chance of flying on after a flight, with no more inspections before it."""
        return self.total(self._surviving, flight)

    def single_flight(self, flight: int) -> tuple[Array, Array]:
        """The chances of failing in a flight, and of beginning it."""
        failing = self.total(Course.failing if self._mortal else Course.hazard, flight)
        return failing, self.in_service(flight - 1)

    def inspect(self, inspections: Sequence[Inspection]) -> Array:
        """Remove or repair what is found, and give the chance of that."""
        found = self._split(lambda course, ages: _missed(course, inspections, ages))
        self._repair(found)
        return found

    def observe(self, inspections: Sequence[Inspection], finding: Finding) -> None:
        """Weigh each crack by the chance that it would give this finding."""

        def likelihood(course: Course, ages: list[int]) -> Array:
            missed = _missed(course, inspections, ages)
            if finding.found == "nothing":
                return missed
            true = inspections[0].measured(course.sizes(np.array(ages, float)[:, None]))
            return (1 - missed) * finding.agreement(course.x, true)

        self._split(likelihood)
        if finding.repaired:
            self._repair(self._split(lambda course, ages: np.zeros((len(ages), 1))))

    def _split(self, staying: Chance) -> Array:
        """Keep a share of each cohort, and give the chance that a part in service is not kept."""
        leaving = np.zeros_like(self.failed)
        for each in self._first, self._last, self._earlier:
            if not (each and each.starts):
                continue
            before, each.weights = each.weights, each.weights * each.rows(staying, self.flown)
            if each is not self._last:
                left = ((before - each.weights) * each.rows(self._surviving, self.flown)).sum(
                    axis=0
                )
                leaving += left.reshape(-1, len(leaving)).mean(axis=0)
        return leaving

    def _repair(self, found: Array) -> None:
        for each in filter(None, (self._last, self._earlier)):
            each.add(self.flown, found)

    def _surviving(self, course: Course, ages: list[int]) -> Array:
        return course.surviving(ages) if self._mortal else np.ones((len(ages), len(course.life)))


def _missed(course: Course, inspections: Sequence[Inspection], ages: list[int]) -> Array:
    first, *rest = (course.missed(each, ages) for each in inspections)
    return first * np.prod(rest, axis=0) if rest else first

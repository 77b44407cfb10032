"""What is averaged over the parts, for each question that a case asks."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from fracrel.arrays import Array
from fracrel.solver.further import Terms

from .course import Course
from .history import History, Parts, Schedule
from .programme import Programme
from .settings import Update

CONDITIONAL, LINCOLN, CUMULATIVE, FOUND = "conditional", "Lincoln", "cumulative", "found"

IMPOSSIBLE = 1e-9
"""The chance below which a part's record, or its being in service, is refused."""


def spread(start: int, end: int, schedule: Schedule, points: int) -> list[int]:
    """About so many flights after `start`, evenly in each stretch between inspections."""
    ends = sorted({start, end, *(flight for flight in schedule if start < flight < end)})
    flights: set[int] = set()
    for first, last in pairwise(ends):
        steps = max(round(points * (last - first) / (end - start)), 1)
        flights |= {first + -(-k * (last - first) // steps) for k in range(1, steps + 1)}
    return sorted(flights)


def curves(parts: Parts, schedule: Schedule, flights: Sequence[int]) -> Terms:
    """The three risks at some flights, which include those inspected, and the share found."""
    conditional, cumulative, found = _flown(History(parts), schedule, flights)
    lincoln = _flown(History(parts, mortal=False), schedule, flights)[0]
    terms: Terms = {CONDITIONAL: conditional, LINCOLN: lincoln, CUMULATIVE: cumulative}
    return {**terms, FOUND: found} if len(found) else terms


def updated(parts: Parts, schedule: Schedule, update: Update, flights: Sequence[int]) -> Terms:
    """The risks of a part with a known record. An inspection with no finding in it was not done."""
    history = History(parts)
    for finding in sorted(update.findings, key=lambda each: each.after):
        history.fly(finding.after)
        history.observe(schedule[finding.after], finding)
    history.fly(update.age)
    history.failed, record = np.zeros_like(history.failed), history.in_service(update.age)
    ahead = {flight: each for flight, each in schedule.items() if flight > update.age}
    conditional, cumulative, _ = _flown(history, ahead, flights)
    return {CONDITIONAL: conditional, CUMULATIVE: (cumulative, record)}


def between(parts: Parts, schedule: Schedule, spans: Sequence[tuple[int, int]]) -> Terms:
    """The chance of failing in each span of flights, for a part in service at its start."""
    history, lost, flying = History(parts), {}, {}
    ends = {flight for span in spans for flight in span}
    for flight in sorted(ends | {flight for flight in schedule if flight < max(ends)}):
        history.fly(flight)
        if flight in schedule:
            history.inspect(schedule[flight])
        lost[flight], flying[flight] = history.failed, history.in_service(flight)
    failed = np.array([lost[end] - lost[start] for start, end in spans])
    return {CUMULATIVE: (failed, np.array([flying[start] for start, _ in spans]))}


def beyond_data(parts: Parts, programme: Programme, flights: Sequence[int]) -> Terms:
    """The share of the failures at some flights whose peak is above all that were measured."""
    if programme.peaks is None or (measured := programme.peaks.distribution.data_range) is None:
        return {}
    rare = ndtr(-programme.peaks.distribution.to_standard(measured[1]))

    def by_rare(course: Course, ages: list[int]) -> Array:
        begun = course.surviving([age - 1 for age in ages])
        return np.asarray(begun * np.minimum(course.hazard(ages), rare))

    history, sums = History(parts), np.zeros((2, len(parts.first.life)))
    for flight in sorted({*flights, *programme.schedule} - {0}):
        if flight in flights:
            sums += history.total(by_rare, flight), history.single_flight(flight)[0]
        history.fly(flight)
        if flight in programme.schedule:
            history.inspect(programme.schedule[flight])
    return {"share": (sums[0], sums[1])}


def _flown(
    history: History, schedule: Schedule, flights: Sequence[int]
) -> tuple[tuple[Array, Array], Array, Array]:
    single, failed, found, asked = [], [], [], set(flights)
    for flight in sorted(asked | {flight for flight in schedule if flight < max(asked)}):
        history.fly(flight)
        if flight in asked:
            single.append(history.single_flight(flight))
            failed.append(history.failed)
        if flight in schedule:
            found.append(history.inspect(schedule[flight]))
    failing, flying = np.array(single).transpose(1, 0, 2)
    return (failing, flying), np.array(failed), np.array(found)

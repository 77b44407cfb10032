"""The failures expected among parts that are already in service."""

from typing import Any

import numpy as np

from fracrel.errors import InputError
from fracrel.solver.further import Estimates, Means

from .programme import Programme
from .settings import Fleet
from .terms import IMPOSSIBLE


def ahead(fleet: Fleet, target: int) -> list[tuple[int, int]]:
    """Each age, and the flight to which its parts are followed."""
    return [(age, age + fleet.ahead if fleet.ahead else max(age, target)) for age in fleet.ages]


def failures(fleet: Fleet, programme: Programme, chances: Means) -> Estimates:
    """From the chance that one part of each age fails in the flights `ahead`."""
    for age, flying in zip(fleet.ages, chances.base, strict=True):
        if flying < IMPOSSIBLE:
            raise InputError(f"risk.fleet: the model leaves no part in service at age {age:,}")
    counts = np.array(fleet.counts or [1] * len(fleet.ages))
    # Intervals that hold together can be added.
    each = [counts * v for v in (chances.value, chances.low, chances.high)]
    value, low, high = (np.append(v, v.sum()) for v in each)
    sure = np.append(chances.converged, chances.converged.all())
    expected = Means(value, low, high, sure, np.ones_like(value))
    rows: list[dict[str, Any]] = [
        {
            "age": age,
            "to": end,
            "parts": int(counts[k]),
            "pf": chances.cell(k),
            "failures": expected.cell(k),
        }
        for k, (age, end) in enumerate(ahead(fleet, programme.target))
    ]
    rows.append({"age": "all", "parts": int(counts.sum()), "failures": expected.cell(-1)})
    return Estimates(
        rows, f"The failures expected among parts in service, by age in {programme.period}s."
    )

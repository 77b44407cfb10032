"""From a plan to its points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from .. import units
from ..errors import InputError
from ..reading.tables import read_table
from ..reading.validation import about, spelled, validate
from ..settings import File
from .base_study import BaseStudy
from .factors import Factor
from .plan import MAX_POINTS, Plan, Span

_LABELS = ("name", "label", "case", "id")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_MOST_FACTORS = 30


@dataclass(frozen=True)
class Points:
    """A value of each factor in each row; None leaves the study's own. A file may add labels."""

    factors: Sequence[Factor]
    rows: Sequence[Sequence[object]]
    labels: Sequence[str] = ()


def lay_out(plan: Plan, base: BaseStudy, seed: int) -> Points:
    """The design's points, at each row of the file if there is one."""
    factors, levels = [], []
    for name, given in plan.vary.items():
        with about(f"vary.{name}"):
            span = validate(Span, given) if isinstance(given, Mapping) else None
            factors.append(Factor.named(name, base, [span.start, span.stop] if span else given))
            levels.append(_levels(factors[-1], span or given, plan.design))
    rows = _rows(plan, factors, levels, seed) if factors else [()]
    listed = _read(plan.file, base) if plan.file else Points((), [()])
    factors = [*listed.factors, *factors]
    for index, factor in enumerate(factors):
        for other in factors[:index]:
            if _overlap(factor, other):
                raise InputError(f"'{other.name}' and '{factor.name}' vary the same thing")
    _limit(len(listed.rows) * len(rows))
    return Points(
        factors,
        [(*first, *second) for first in listed.rows for second in rows],
        [label for label in listed.labels for _ in rows],
    )


def _overlap(one: Factor, other: Factor) -> bool:
    common = min(len(one.key), len(other.key))
    spreads = one.key[:2] == other.key[:2] and {*one.key[2:], *other.key[2:]} == {"std", "cov"}
    return one.key[:common] == other.key[:common] or spreads


def _levels(factor: Factor, given: Span | list[object], design: str) -> Span | list[object]:
    """A list for the designs that take levels, and a span for those that place their own."""
    if isinstance(given, Span):
        values = factor.between(given.start, given.stop, given.log)
        if design in ("grid", "list") or (design == "factorial" and given.points):
            if given.points is None:
                raise InputError("a range needs points, their number")
            return [factor.written(values.at(t)) for t in np.linspace(0, 1, given.points).tolist()]
        if given.points is not None:
            raise InputError(f"a {design} design places its own points; leave points out")
        return [given.start, given.stop] if design == "factorial" else given
    if design in ("grid", "list", "factorial"):
        return given
    if len(given) == 2 and not any(isinstance(factor.cell(end), str | bool) for end in given):
        return _levels(factor, validate(Span, {"from": given[0], "to": given[1]}), design)
    if design != "latin-hypercube":
        raise InputError(f"a {design} design needs the two ends of a range of numbers")
    return given


def _rows(plan: Plan, factors: Sequence[Factor], levels: list[Any], seed: int) -> list[Any]:
    if plan.design == "list":
        if len(counts := {len(values) for values in levels}) > 1:
            raise InputError(f"vary: a list needs as many values of each, not {sorted(counts)}")
        return list(zip(*levels, strict=True))
    if plan.design == "grid" or (plan.design == "factorial" and plan.resolution is None):
        _limit(math.prod(map(len, levels)))
        return list(product(*levels))
    if plan.design == "factorial" and any(len(values) != 2 for values in levels):
        raise InputError("vary: a fractional factorial design needs two levels of each")
    columns = []
    for factor, given, places in zip(
        factors, levels, _places(plan, len(levels), seed), strict=True
    ):
        if isinstance(given, Span):
            values = factor.between(given.start, given.stop, given.log)
            columns.append([factor.written(values.at(place)) for place in places])
        else:
            columns.append([given[min(int(p * len(given)), len(given) - 1)] for p in places])
    return list(zip(*columns, strict=True))


def _places(plan: Plan, count: int, seed: int) -> list[list[float]]:
    """Each factor's column, with 0 and 1 at the ends of its range."""
    if plan.design == "latin-hypercube":
        from scipy.stats import qmc

        unit = qmc.LatinHypercube(count, seed=np.random.default_rng(seed)).random(plan.points)
        return list(unit.T.tolist())
    import pydoe

    least = 3 if plan.design == "box-behnken" else 2
    if not least <= count <= _MOST_FACTORS:
        raise InputError(f"vary: a {plan.design} design takes {least} to {_MOST_FACTORS} factors")
    # One centre point, since a repeated run gives the same answer.
    if plan.design == "box-behnken":
        coded = pydoe.bbdesign(count, center=1)
    elif plan.design == "central-composite":
        _limit(2**count + 2 * count + 1)
        coded = pydoe.ccdesign(count, center=(0, 1), alpha="rotatable", face=plan.face or "faced")
    elif count < (plan.resolution or 0):
        coded = pydoe.ff2n(count)
    else:
        try:
            coded = pydoe.fracfact_by_res(count, plan.resolution)
        except ValueError as error:
            raise InputError(f"resolution: {error}") from None
    return list(((coded.T + 1) / 2).tolist())


def _read(file: File, base: BaseStudy) -> Points:
    table = read_table(file, expect=[*base.keys(), *_LABELS])
    if not table.names or not len(table):
        raise InputError(f"{table.name}: it needs a header that names what to vary, and a row")
    factors, columns = [], []
    labels: list[list[str]] = []
    for index, name in enumerate(table.names):
        if spelled(name, _LABELS + _REMARKS) and not spelled(name, base.variables):
            if spelled(name, _LABELS):
                labels.append(table.texts(index))
            continue
        unit = table.unit(index)
        values = [
            f"{value!r} {unit}" if unit and isinstance(value, float) else value
            for value in table.values(index)
        ]
        with about(f"{table.name}, column {index + 1}"):
            if not name:
                raise InputError("it holds values, but has no heading")
            units.check(unit or "")
            factors.append(Factor.named(name, base, values))
        columns.append(values)
    if not factors:
        raise InputError(f"{table.name}: no column names something to vary")
    names = [" ".join(filter(None, parts)) for parts in zip(*labels, strict=True)]
    return Points(factors, list(zip(*columns, strict=True)), names)


def _limit(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(f"{count:,} points are past the limit of {MAX_POINTS:,}")

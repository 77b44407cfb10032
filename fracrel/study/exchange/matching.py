"""Which exact point each row of a table means, after a spreadsheet has rounded it."""

from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError, quoted
from fracrel.reading.tables import Table
from fracrel.reading.validation import about
from fracrel.solver.units import system_unit
from fracrel.units import factor
from fracrel.workers.job import Job, Point

from .columns import own_column

# Rounding may move a value by this share of itself (three figures) or of its input's spread.
_OF_VALUE, _OF_SPREAD = 0.005, 0.05


def read_points(
    table: Table, job: Job, asked: Mapping[int, Point], units: Mapping[str, str]
) -> list[tuple[Point, bool]]:
    """Each row's point, and whether it was asked for. Other rows stand as they are written."""
    inputs, names = job.inputs, list(job.medians)
    label = own_column("point", names)
    numbers = table.values(label) if label in table else [None] * len(table)
    needed = inputs.names if None in numbers or any(n in table for n in inputs.names) else ()
    given = [name for name in names if name in needed or name in table]
    values, slack = np.empty((2, len(table), len(given)))
    low, high = inputs.marginals(np.outer([-1.0, 1.0], np.ones(inputs.dimension)))
    spreads = dict(zip(inputs.names, (high - low) / 2, strict=True))
    for at, name in enumerate(given):
        unit = units.get(name) or _bare_unit(table, name, inputs.system, None in numbers)
        values[:, at] = table.numbers(name, unit)
        slack[:, at] = _slack(table.numbers(name), values[:, at], spreads.get(name, 0.0))
    exact = np.array([[x[name] for name in given] for x in asked.values()])
    exact, ids = exact.reshape(len(asked), len(given)), list(asked)

    def read(row: int) -> tuple[Point, bool]:
        if (number := numbers[row]) is not None:
            if number not in asked:
                raise InputError(
                    f"{label} {quoted(table.texts(label)[row])} was not asked for, of this solver "
                    f"and in this study folder; empty its {label} cell to import a run of your own"
                )
            x = asked[int(number)]
            for name, value, room in zip(given, values[row], slack[row], strict=True):
                if abs(value - x[name]) > room:
                    raise InputError(
                        f"{name} is {value:.10g}, but {label} {int(number)} has {x[name]:.10g}; "
                        f"if that is where it ran, empty its {label} cell"
                    )
            return x, True
        gaps = np.abs(exact - values[row])
        near = np.flatnonzero(np.all(gaps <= 1e-13 * np.abs(values[row]), axis=1))[:1]
        if not len(near):
            near = np.flatnonzero(np.all(gaps <= slack[row], axis=1))
        if len(near) > 1:
            raise InputError(
                f"rounded as it is, this row could be {label} {ids[near[0]]} or {ids[near[1]]}; "
                f"keep the {label} column, or more digits"
            )
        if len(near):
            return asked[ids[near[0]]], True
        own = dict(job.medians)
        for name, value, room in zip(given, values[row].tolist(), slack[row], strict=True):
            if name not in inputs.constants or abs(value - own[name]) > room:
                own[name] = value
        return own, False

    points = []
    for row in range(len(table)):
        try:
            points.append(read(row))
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
    return points


def _bare_unit(table: Table, name: str, system: str | None, imports: bool) -> str | None:
    """The unit to read a column in, for an input that has none.

    Rows that were asked for are only compared with their points, so there any heading will do.
    """
    if not imports or not (written := table.unit(name)):
        return None
    if system is not None:
        with about(f"{table.name}, column {quoted(name)}"):
            return system_unit(written, system)
    try:
        factor(written, "")
    except InputError:
        raise InputError(
            f"{table.name}: column {quoted(name)} is in {written}, but that variable has no unit; "
            "give it one in the case, or take the unit out of the heading"
        ) from None
    return ""


def _slack(written: Array, values: Array, spread: float) -> Array:
    """How far each value may lie from what it was rounded from: one in its last digit."""
    digits = [int(Decimal(repr(v)).normalize().as_tuple().exponent) for v in written.tolist()]
    scale = np.divide(values, written, out=np.ones(len(values)), where=written != 0)
    last = np.maximum(np.abs(scale) * 10.0 ** np.array(digits), 1e-13 * np.abs(values))
    return np.asarray(np.minimum(last, np.maximum(_OF_VALUE * np.abs(values), _OF_SPREAD * spread)))

"""Measured a–N curves, from a table of specimen, cycles and crack size."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fracrel import units
from fracrel.arrays import Array
from fracrel.errors import InputError, quoted
from fracrel.reading.tables import Table, read_table
from fracrel.reading.validation import about

_NAMES = {
    "specimen": r"(?:test|specimen|coupon|sample|spec|id|name)+(?:no|nr|number)?",
    "cycles": r"n|(?:n|no|nr|number|total|elapsed)?(?:of)?(?:k|kilo)?(?:cycles?|cyc|count)+n?",
    "a": r"a|(?:half)?(?:crack)?(?:half)?(?:length|size|depth)a?",
}
_EXPECTED = ("specimen", "id", "test", "cycles", "N", "a", "2a", "crack length", "size")
_TIP_TO_TIP = re.compile(r"(?i)(?<![\d.])2 ?[*×]?[ac](?![a-z])|total|full|overall|tip.?to.?tip")
_GROWTH = re.compile(r"(?i)[δ∆d][an]\b|delta|increment|extension|\blog|\bln")


@dataclass
class Measurements:
    """Each specimen's cycles and its crack's size in m, and what was assumed in reading them."""

    curves: dict[str, tuple[Array, Array]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)


def read_measurements(
    file: Path, geometry: str, unit: str | None, cycles_scale: float, start: float | None
) -> Measurements:
    """`unit` and `cycles_scale` serve where the headings are silent; `start` is a at no cycles."""
    table, found = read_table(file, expect=_EXPECTED), Measurements()
    if len(table) == 0:
        raise InputError(f"{file}: there are no measurements in it")
    columns = _columns(table, found.doubts)
    cycles = _cycles(table, columns["cycles"], cycles_scale)
    a = _sizes(table, columns["a"], unit, geometry)
    named = "specimen" in columns
    labels = np.array(table.texts(columns["specimen"]) if named else ["1"] * len(table))
    if len(blank := np.flatnonzero(labels == "")):
        raise InputError(f"{table.where(int(blank[0]))}: the specimen is not named")
    for label in dict.fromkeys(labels.tolist()):
        n, size = cycles[labels == label], a[labels == label]
        if start is not None and n.min() > 0:
            n, size = np.append(0.0, n), np.append(start, size)
        found.curves[label] = n, size
    return found


def _columns(table: Table, doubts: list[str]) -> dict[str, int]:
    """The columns by their names, and the rest in the order specimen, cycles, a."""
    columns = {}
    for role, form in _NAMES.items():
        named = [at for at in range(len(table.names)) if re.fullmatch(form, table.word(at))]
        named = [at for at in named if table.word(at) == role] or named
        if role == "a" and not named:
            named = [at for at in range(len(table.names)) if table.word(at) == "2a"]
        if len(named) > 1:
            names = " and ".join(quoted(table.names[at]) for at in named)
            raise InputError(f"{table.name}: {names} could each be the column {role}; keep one")
        if named:
            columns[role] = named[0]
    roles = [role for role in list(_NAMES)[table.width < 3 :] if role not in columns]
    others = [at for at in range(table.width) if at not in columns.values()]
    if roles and len(roles) != len(others):
        raise InputError(f"{table.name}: needs columns named specimen, cycles and a")
    for at, role in zip(others, roles or [""] * len(others), strict=True):
        name = quoted(table.names[at]) if table.names else str(at + 1)
        if role and table.names and _GROWTH.search(table.names[at]):
            raise InputError(f"{table.name}: column {name} is not {role} itself, which is needed")
        if role:
            columns[role] = at
            doubts.append(f"column {name} was taken for {role}, by its place")
        elif table.holds_numbers(at):
            doubts.append(f"column {name} was not used")
    return columns


def _cycles(table: Table, column: int, scale: float) -> Array:
    headed = table.multiplier(column)
    if headed != 1 and scale not in (1, headed):
        raise InputError(f"{table.name}: the heading counts in {headed:g}s; drop --cycles-scale")
    return table.numbers(column) * (scale if headed == 1 else headed)


def _sizes(table: Table, column: int, unit: str | None, geometry: str) -> Array:
    name, headed = table.names[column] if table.names else "", table.unit(column)
    if (written := headed or unit) is None:
        raise InputError(
            f'{table.name}: give the unit of a in its heading, as in "a [mm]", or by --unit'
        )
    with about(f"{table.name}: the unit of a"):
        scale = units.factor(written, "m")
        if unit and units.factor(unit, written) != 1:
            raise InputError(f"{written} in the heading, but {unit} by --unit")
    if _TIP_TO_TIP.search(name):
        if geometry != "centre":
            raise InputError(
                f"{table.name}: column {quoted(name)} is a length from tip to tip, which only a "
                "centre crack has; give a, the length of one crack"
            )
        scale /= 2
    return table.numbers(column) * scale

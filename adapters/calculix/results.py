"""The tables of results in CalculiX's .dat and .frd files."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracrel.arrays import Array
from fracrel.reading.numbers import as_number

from ..command.errors import Unreadable
from ..fem.model import Indices

_DAT_HEADING = re.compile(
    r"(?m)^ (?P<name>[a-z][^(\n]*?) *(?:\((?P<columns>[^\n]*)\))? *"
    r"for set (?P<set>\S+) +and time +(?P<time>\S+) *\n *\n(?P<rows>(?: +[-\dN*].*\n)*)"
)
_FRD_BLOCK = re.compile(r"(?m)^(?P<head> {4}[23]C.*| {2}100C.*)\n(?P<rows>(?: -[1245].*\n)*) -3")

# CalculiX's element codes as meshio's names, with the order that puts the nodes as VTK does.
_CELLS = {
    1: ("hexahedron", [*range(8)]),
    2: ("wedge", [*range(6)]),
    3: ("tetra", [*range(4)]),
    4: ("hexahedron20", [*range(12), *range(16, 20), *range(12, 16)]),
    5: ("wedge", [*range(6)]),  # meshio cannot hold the fifteen-node wedge.
    6: ("tetra10", [*range(10)]),
    7: ("triangle", [*range(3)]),
    8: ("triangle6", [*range(6)]),
    9: ("quad", [*range(4)]),
    10: ("quad8", [*range(8)]),
    11: ("line", [0, 1]),
    12: ("line3", [0, 1, 2]),
}


@dataclass(frozen=True)
class Block:
    """One result at one time. Its rows are parsed when they are first needed."""

    name: str
    time: float
    columns: tuple[str, ...]
    set: str | None
    text: str

    @property
    def numbers(self) -> Indices:
        """The node or element of each row; 0 for a total."""
        return self._parsed[0]

    @property
    def values(self) -> Array:
        """(row, component), all finite."""
        return self._parsed[1]

    @property
    def components(self) -> tuple[str, ...]:
        return self.columns[-self.values.shape[1] :]

    @property
    def by_element(self) -> bool:
        return bool(self.columns) and self.columns[0].startswith("elem")

    @cached_property
    def _parsed(self) -> tuple[Indices, Array]:
        lines = self.text.splitlines()
        if not lines:
            raise Unreadable(f"the table of {self.name} is empty")
        try:
            numbers, values = _frd_rows(lines) if self.set is None else _dat_rows(lines)
        except ValueError:
            raise Unreadable(f"the table of {self.name} is incomplete or garbled") from None
        if not np.isfinite(values).all():
            raise Unreadable(f"the table of {self.name} holds values that are not finite")
        return numbers, values


def read_dat(text: str) -> list[Block]:
    """What *NODE PRINT and *EL PRINT wrote, in order."""
    if text and not text.endswith("\n"):
        raise Unreadable("the .dat file is cut short")
    return [
        Block(
            name=found["name"],
            time=_number(found["time"]),
            columns=tuple(filter(None, map(str.strip, (found["columns"] or "").split(",")))),
            set=found["set"],
            text=found["rows"],
        )
        for found in _DAT_HEADING.finditer(text)
    ]


def read_frd(text: str) -> list[Block]:
    """What *NODE FILE and *EL FILE wrote, in order; all of it is at the nodes."""
    blocks = []
    for head, rows in _frd_blocks(text, "100C"):
        name, *columns = re.findall(r"(?m)^ -[45] +(\S+)", rows)
        values = rows[rows.find("\n -1") + 1 :] if "\n -1" in rows else ""
        columns = [column.lower() for column in columns if column != "ALL"]
        blocks.append(Block(name, _number(head[12:24]), tuple(columns), None, values))
    return blocks


def read_frd_mesh(text: str) -> tuple[Block, dict[str, list[list[int]]]]:
    """The nodes' places, and the node numbers of the cells of each kind."""
    nodes = next((rows for _, rows in _frd_blocks(text, "2C")), "")
    cells: dict[str, list[list[int]]] = {}
    for _, rows in _frd_blocks(text, "3C"):
        for head, rest in re.findall(r"(?m)^ -1(.*)\n((?: -2.*\n)+)", rows):
            kind, order = _CELLS[int(head[10:15])]
            numbers = [int(entry) for line in rest.splitlines() for entry in _cut(line[3:], 10)]
            cells.setdefault(kind, []).append([numbers[place] for place in order])
    return Block("nodes", 0, ("x", "y", "z"), None, nodes), cells


def _frd_blocks(text: str, key: str) -> Iterator[tuple[str, str]]:
    if re.search(r"(?m)^    2C.* [23] *$", text):
        raise Unreadable("the .frd file is binary; ask with *NODE FILE, not *NODE OUTPUT")
    if not text.rstrip().endswith("9999"):
        raise Unreadable("the .frd file is cut short")
    for found in _FRD_BLOCK.finditer(text):
        if found["head"].lstrip().startswith(key):
            yield found["head"], found["rows"]


def _dat_rows(lines: list[str]) -> tuple[Indices, Array]:
    """Whole numbers lead each row, and the name of a local system may end it."""
    leading = next((n for n, entry in enumerate(lines[0].split()) if not entry.isdecimal()), 0)
    try:
        table = np.loadtxt(lines, ndmin=2, comments=None)
    except ValueError:
        rows = (re.sub(r" +(?!NaN|Inf)[A-Za-z_]\S* *$", "", line).split() for line in lines)
        table = np.array([[_number(entry) for entry in row] for row in rows])
    return (table[:, 0] * bool(leading)).astype(np.intp), table[:, leading:]


def _frd_rows(lines: list[str]) -> tuple[Indices, Array]:
    """Fixed columns, since negative numbers touch. A row that starts -2 goes on from the last."""
    numbers: list[int] = []
    rows: list[list[float]] = []
    for line in lines:
        if line.startswith(" -1"):
            numbers.append(int(line[3:13]))
            rows.append([])
        # Some Windows builds write three-digit exponents, which widens the columns.
        wide = re.findall(r"-?\d\.\d{5}E[-+]\d{3}(?!\.)", line[13:])
        rows[-1] += map(_number, wide or _cut(line[13:], 12))
    return np.array(numbers, dtype=np.intp), np.array(rows)


def _cut(text: str, width: int) -> list[str]:
    return [text[start : start + width] for start in range(0, len(text.rstrip()), width)]


def _number(text: str) -> float:
    value = as_number(text)
    return math.nan if value is None else value

"""The .frd file: fields at the nodes, and the mesh."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...command.errors import Unreadable
from .block import Block, Rows, real

_BLOCK = re.compile(
    r"(?m)^(?P<about>(?: {4}1P.*\n)*)(?P<head> {4}[23]C.*| {2}100C.*)\n"
    r"(?P<rows>(?: -[1245].*\n)*) -3"
)
_OF_BUCKLING = "4"
_IMAGINARY = {
    "DISPI": "DISP",
    "FORCI": "FORC",
    "STRESSI": "STRESS",
    "TOSTRAII": "TOSTRAIN",
    "MESTRAII": "MESTRAIN",
}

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


def read_frd(text: str, buckling: Sequence[int] = ()) -> list[Block]:
    """What *NODE FILE and *EL FILE wrote, in order.

    The file gives a buckling step another step's number, and its modes none. So `buckling` lists
    the buckling steps that write to it, each of which starts with its base state, at time 0.
    """
    blocks: list[Block] = []
    buckling_steps, buckling_step, base = iter(buckling), 0, 0
    for about, head, rows in _blocks(text, "100C"):
        name, *columns = re.findall(r"(?m)^ -[45] +(\S+)", rows)
        notes = {line[6:24].strip(): line[24:].split() for line in about.splitlines()}
        time, frame = real(head[12:24]), int(head[58:63])
        step = int(notes["STEP"][2]) if "STEP" in notes else 0
        mode = int(notes["MODE"][0]) if "MODE" in notes else None
        diameter = int(notes["HID"][0]) if "HID" in notes else -1
        if head[56:58].strip() == _OF_BUCKLING:
            if time == 0 and frame != base:
                buckling_step, base = next(buckling_steps, 0), frame
            step, mode = buckling_step, frame - base or None
        blocks.append(
            Block(
                _IMAGINARY.get(name, name),
                tuple(column.lower() for column in columns if column != "ALL"),
                rows[rows.find("\n -1") + 1 :] if "\n -1" in rows else "",
                _rows,
                step=step,
                frame=frame,
                time=time,
                mode=mode,
                nodal_diameter=diameter if diameter >= 0 else None,
                imaginary=name in _IMAGINARY,
            )
        )
    return blocks


def read_frd_mesh(text: str) -> tuple[Block, dict[str, list[list[int]]]]:
    """The nodes' places, and the node numbers of the cells of each kind."""
    nodes = next((rows for *_, rows in _blocks(text, "2C")), "")
    cells: dict[str, list[list[int]]] = {}
    for *_, rows in _blocks(text, "3C"):
        for head, rest in re.findall(r"(?m)^ -1(.*)\n((?: -2.*\n)+)", rows):
            kind, order = _CELLS[int(head[10:15])]
            numbers = [int(entry) for line in rest.splitlines() for entry in _cut(line[3:], 10)]
            cells.setdefault(kind, []).append([numbers[place] for place in order])
    return Block("nodes", ("x", "y", "z"), nodes, _rows), cells


def _blocks(text: str, key: str) -> Iterator[tuple[str, str, str]]:
    if re.search(r"(?m)^    2C.* [23] *$", text):
        raise Unreadable("the .frd file is binary")
    if not text.rstrip().endswith("9999"):
        raise Unreadable("the .frd file is cut short")
    for found in _BLOCK.finditer(text):
        if found["head"].lstrip().startswith(key):
            yield found["about"], found["head"], found["rows"]


def _rows(text: str) -> Rows:
    """Fixed columns, since negative numbers touch. A row that starts -2 goes on from the last."""
    numbers: list[int] = []
    rows: list[list[float]] = []
    for line in text.splitlines():
        if line.startswith(" -1"):
            numbers.append(int(line[3:13]))
            rows.append([])
        # Some Windows builds write three-digit exponents, which widens the columns.
        wide = re.findall(r"-?\d\.\d{5}E[-+]\d{3}(?!\.)", line[13:])
        rows[-1] += map(real, wide or _cut(line[13:], 12))
    return np.array(numbers, dtype=np.intp), np.array(rows)


def _cut(text: str, width: int) -> list[str]:
    return [text[start : start + width] for start in range(0, len(text.rstrip()), width)]

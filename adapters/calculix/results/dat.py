"""The .dat file: what the print cards ask for, and the tables of modes.

The file names no step. The marks that `marks.py` adds to a deck do: see there.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...command.errors import Unreadable
from .block import Axes, Block, Rows, real

MARK = "FRACREL_"
STEP, WRITTEN = f"{MARK}STEP", f"{MARK}WRITTEN"
COPIES: dict[Axes, str] = {"global": f"{MARK}GLOBAL", "local": f"{MARK}LOCAL"}

_WORDS = re.compile(r"(?m)^(?! *(?:[-+]?(?:\.?\d|Inf)|NaN|\*|$))(.+)\n")
_HEADING = re.compile(
    r" (?P<title>\S.*?) *for *(?:(?:surface |slave )?set *(?P<set>[^\s,]+).*|all contact .*)?"
    r"time *(?P<time>\S+) *"
)
_MARKED = re.compile(rf"(?s)\n [^\n]* set {STEP}\d+ .*? set {WRITTEN} [^\n]*\n\n")
_REAL = re.compile(r"-?\d*\.\d+E?[-+]\d+|[-+]?Inf\w*|NaN|\*+")

_XYZ, _FORCE, _MOMENT = ("x", "y", "z"), ("fx", "fy", "fz"), ("mx", "my", "mz")
_MOTIONS = (*_XYZ, "rx", "ry", "rz")
# A row that holds several results, by how its heading starts: their names and columns, in order.
_SURFACE_ROWS: dict[str, dict[str, tuple[str, ...]]] = {
    "total surface force": {"total surface force": _FORCE, "moment about the origin": _MOMENT},
    "total normal": {"total normal surface force": _FORCE, "normal moment": _MOMENT},
    "total shear": {"total shear surface force": _FORCE, "shear moment": _MOMENT},
    "center of gravity": {"center of gravity": _XYZ, "mean normal": _XYZ},
    "moment about": {"moment about the center of gravity": _MOMENT},
    "area": dict.fromkeys(
        ("area", "normal force", "shear force", "torque", "bending moment"), ("value",)
    ),
}
# Tables with a row for each mode. Columns count from the right, since the left ones vary.
_MODE_ROWS: dict[str, dict[str, slice]] = {
    "BUCKLINGFACTOROUTPUT": {"buckling factor": slice(-1, None)},
    "EIGENVALUEOUTPUT": {
        "eigenvalue": slice(-4, -3),
        "angular frequency": slice(-3, -2),
        "frequency": slice(-2, -1),
    },
    "PARTICIPATIONFACTORS": {"participation factors": slice(-6, None)},
    "EFFECTIVEMODALMASS": {"effective modal mass": slice(-6, None)},
}
OF_MODES = tuple(name for results in _MODE_ROWS.values() for name in results)
_UNNAMED_COLUMNS = {
    "heat flux at the integration points": ("element", "q", "at-x", "at-y", "at-z"),
    "center of gravity": _XYZ,
}


def without_marks(text: str) -> str:
    """The file as the deck would have printed it, unmarked."""
    return _MARKED.sub("", text)


def read_dat(text: str) -> list[Block]:
    """Every table, in order."""
    if text and not text.endswith("\n"):
        raise Unreadable("the .dat file is cut short")
    reader = _Reader()
    for words, rows in _sections(text):
        reader.take(words, rows)
    return reader.blocks + reader.of_modes


class _Reader:
    """Goes through the file, and keeps track of where in the analysis it is."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.of_modes: list[Block] = []  # These come before their step's mark.
        self._now = Block("", (), "", _rows)
        self._announced = False  # Whether a heading has said which mode the next mark starts.

    def take(self, words: str, rows: str) -> None:
        now, plain = self._now, words.replace(" ", "")
        if heading := _HEADING.fullmatch(words):
            self._under(heading, rows)
        elif plain.startswith("EIGENVALUENUMBER"):
            mode = int(plain.removeprefix("EIGENVALUENUMBER"))
            diameter = self.of_modes[0].nodal_diameter if self.of_modes else now.nodal_diameter
            self._now = replace(
                now, frame=now.frame + 1, mode=mode, nodal_diameter=diameter, imaginary=False
            )
            self._announced = True
        elif plain == "IMAGINARYPART":
            self._now, self._announced = replace(now, imaginary=True), True
        elif plain in _MODE_ROWS:
            diameter = self.of_modes[-1].nodal_diameter if self.of_modes else None
            self.of_modes += _mode_rows(_MODE_ROWS[plain], rows, diameter)
        elif words.startswith("   "):
            self.blocks += _surface_row(now, words.strip(), rows)

    def _under(self, heading: re.Match[str], rows: str) -> None:
        now, name, time = self._now, heading["set"] or "", real(heading["time"])
        # A fluid step prints no marks, so there a new time starts an increment.
        if not self._announced and (name.startswith(STEP) or (not now.step and time != now.time)):
            now = Block("", (), "", _rows, frame=now.frame + 1)
        now = replace(now, set=name, time=time)
        if name.startswith(STEP):
            now = replace(now, step=int(name.removeprefix(STEP)))
            self.blocks += [replace(block, step=now.step) for block in self.of_modes]
            self.of_modes, self._announced = [], False
        elif name == WRITTEN or name in COPIES.values():
            now = replace(now, axes=next((axes for axes in COPIES if COPIES[axes] == name), None))
        elif heading["title"] != "statistics":
            self.blocks.append(_table(now, heading["title"], rows))
        self._now = now


def _sections(text: str) -> Iterator[tuple[str, str]]:
    """Each heading and its rows. Lines that only head columns are passed over."""
    _, *parts = _WORDS.split(text)
    heading, rows = "", ""
    for words, below in zip(parts[::2], parts[1::2], strict=True):
        if re.match(r" *(el  fa|[(A-Z][A-Z])", words):
            rows += below
        else:
            yield heading, rows
            heading, rows = words, below
    yield heading, rows


def _table(now: Block, title: str, rows: str) -> Block:
    name = title.partition("(")[0].strip()
    listed = ",".join(re.findall(r"\(([^()]*)\)", title))
    columns = tuple(filter(None, map(str.strip, listed.split(","))))
    if "ndof" in title:
        columns = ("vx", "vy", "vz", "rx", "ry", "rz")
    # A member that a set lists twice is printed twice.
    parse = _unique_rows if now.set else _rows
    return replace(
        now, name=name, columns=_UNNAMED_COLUMNS.get(name, columns), text=rows, parse=parse
    )


def _surface_row(now: Block, words: str, row: str) -> Iterator[Block]:
    results = next((r for start, r in _SURFACE_ROWS.items() if words.startswith(start)), {})
    first = 0
    for name, columns in results.items():
        taken = slice(first, first := first + len(columns))
        if len(row.split()) >= first:
            parse = partial(_rows, taken=taken)
            yield replace(now, name=name, columns=("surface", *columns), text=row, parse=parse)


def _mode_rows(results: dict[str, slice], rows: str, diameter: int | None) -> Iterator[Block]:
    """With cyclic symmetry, a row of eigenvalues starts with the nodal diameter."""
    for row in rows.splitlines():
        entries = row.split()
        if not (numbers := [int(entry) for entry in entries if entry.isdecimal()]):
            continue
        diameter = numbers[0] if len(numbers) > 1 else diameter
        for name, taken in results.items():
            if len(entries) - len(numbers) >= -taken.start:
                columns = _MOTIONS if taken.start == -len(_MOTIONS) else ()
                parse = partial(_rows, taken=taken)
                yield Block(name, columns, row, parse, mode=numbers[-1], nodal_diameter=diameter)


def _unique_rows(text: str) -> Rows:
    return _rows("\n".join(dict.fromkeys(text.splitlines())))


def _rows(text: str, taken: slice = slice(None)) -> Rows:
    """Whole numbers lead each row, and the name of a local system may end it."""
    lines = [line for line in text.splitlines() if line.strip()]
    leading = next((n for n, entry in enumerate(lines[0].split()) if not entry.isdecimal()), 0)
    try:
        table = np.loadtxt(lines, ndmin=2, comments=None)
        plain = text.count(".") in (0, table[:, leading:].size)
    except ValueError:
        plain = False
    if not plain:
        rows = (row if _REAL.fullmatch(row[-1]) else row[:-1] for row in map(str.split, lines))
        table = np.array([[real(entry) for entry in row] for row in rows])
    return (table[:, 0] * bool(leading)).astype(np.intp), table[:, leading:][:, taken]

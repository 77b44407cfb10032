"""Cracks at a hole, in a plate or in a lug."""

from . import plates
from .plates import HALF
from .sheet import Sheet, arc, box

_RADIUS = 0.7
_TIP = 1.6


def hole(sheet: Sheet) -> None:
    plates.front(sheet)
    _pinned(sheet, "a")
    plates.side(sheet, 1)


def hole_corner(sheet: Sheet) -> None:
    plates.front(sheet)
    _pinned(sheet, "c")
    plates.side(sheet, 0.5)
    _at_corner(sheet, 9.5)


def hole_bore(sheet: Sheet) -> None:
    plates.front(sheet)
    _pinned(sheet, None)
    _section(sheet, 6.5)
    for way in _ways(sheet):
        sheet.draw("crack", *arc((way * _RADIUS, 0), way, 0.7, -90, 90))
    sheet.dimension("c", (_RADIUS, 0), (_RADIUS + 1, 0), 1.4)
    sheet.dimension("a", (_RADIUS, 0), (_RADIUS, 0.7), -3.6)


def lug(sheet: Sheet, length: str = "a") -> None:
    sheet.view(0, "from the front")
    sheet.draw("part", *arc((0, 0), HALF, HALF, 0, 180), (-HALF, -HALF), (HALF, -HALF))
    sheet.dimension("width", (-HALF, -1.8), (HALF, -1.8))
    for x in (-HALF, -HALF / 2, 0, HALF / 2, HALF):
        sheet.load((x, -HALF), (0, -0.6))
    sheet.text((0, -2.9), "the pin's reaction")
    _pinned(sheet, length)


def lug_corner(sheet: Sheet) -> None:
    lug(sheet, "c")
    _at_corner(sheet, 6.5)


def _ways(sheet: Sheet) -> tuple[int, ...]:
    return (1, -1)[: sheet.choice("cracks", 1)]


def _pinned(sheet: Sheet, length: str | None) -> None:
    """The hole and its pin's load, with the cracks if they can be seen from the front."""
    sheet.draw("hole", *arc((0, 0), _RADIUS, _RADIUS))
    sheet.load((0, 0), (0, _RADIUS + 0.5))
    sheet.text((0, _RADIUS + 0.75), "bearing, force")
    sheet.dimension("radius", (-_RADIUS, 0), (0, 0), -0.8)
    if length:
        for way in _ways(sheet):
            sheet.draw("crack", (way * _RADIUS, 0), (way * _TIP, 0))
        sheet.dimension(length, (_RADIUS, 0), (_TIP, 0), 0.65)


def _section(sheet: Sheet, origin: float) -> None:
    plates.section(sheet, origin)
    sheet.draw("hole", *box(-_RADIUS, _RADIUS, -1, 1))


def _at_corner(sheet: Sheet, origin: float) -> None:
    _section(sheet, origin)
    for way in _ways(sheet):
        sheet.draw("crack", (way * _RADIUS, 1), *arc((way * _RADIUS, 1), way, 1.3, -90, 0))
    sheet.dimension("c", (_RADIUS, 1), (_RADIUS + 1, 1), 0.4)
    sheet.dimension("a", (_RADIUS, -0.3), (_RADIUS, 1), -3.6)

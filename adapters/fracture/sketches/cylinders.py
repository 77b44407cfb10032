"""Cracks in the wall of a cylinder."""

import numpy as np

from . import plates
from .sheet import Point, Sheet, arc, box

_INNER, _OUTER = 1.6, 2.4
_MEAN = (_INNER + _OUTER) / 2
_SPREAD = 28  # half of the angle, in degrees, that a circumferential crack takes


def axial_surface(sheet: Sheet) -> None:
    face = _face(sheet)
    _ring(sheet, "across the axis")
    sheet.draw("crack", (0, _OUTER if face > 0 else _INNER), (0, _MEAN))
    _wall(sheet)
    plates.half_ellipse(sheet, face)
    sheet.text((-1.6, 1.3), "outside")
    sheet.text((-1.6, -1.3), "inside")


def axial_through(sheet: Sheet) -> None:
    _ring(sheet, "across the axis")
    sheet.draw("crack", (0, _INNER), (0, _OUTER))
    _wall(sheet)
    sheet.draw("crack", *box(-1.3, 1.3, -1, 1))
    sheet.dimension("a", (0, 1), (1.3, 1), 0.4)


def circumferential_surface(sheet: Sheet) -> None:
    face = _face(sheet)
    _ring(sheet, "on the crack's plane")
    surface = _OUTER if face > 0 else _INNER
    along, deep = np.transpose(arc((90, surface), _SPREAD, -0.5 * face, 0, 180))
    front = zip(deep * np.cos(np.radians(along)), deep * np.sin(np.radians(along)), strict=True)
    sheet.draw("crack", *front, *_around(surface, -_SPREAD, _SPREAD))
    _pipe(sheet, 5.6, 0.2)
    plates.section(sheet, 12)
    plates.half_ellipse(sheet, face)
    sheet.text((0, 2.6), "the wall unrolled, with its outside up")


def circumferential_through(sheet: Sheet) -> None:
    _ring(sheet, "on the crack's plane")
    sheet.draw("crack", *_around(_INNER, -_SPREAD, _SPREAD), *_around(_OUTER, _SPREAD, -_SPREAD))
    sheet.draw("dimension", *_around(_MEAN, -_SPREAD, 0))
    sheet.draw("axis", (0, _INNER - 0.2), (0, _OUTER + 0.1))
    sheet.size("a", (0.7, _OUTER + 0.3))
    _pipe(sheet, 6, 0.4)


def _face(sheet: Sheet) -> int:
    return 1 if sheet.choice("face", "inside") == "outside" else -1


def _around(radius: float, start: float, end: float) -> list[Point]:
    """An arc, with its angles measured from the top."""
    return arc((0, 0), radius, radius, 90 + start, 90 + end)


def _ring(sheet: Sheet, title: str) -> None:
    sheet.view(0, title)
    sheet.draw("part", *arc((0, 0), _OUTER, _OUTER))
    sheet.draw("hole", *arc((0, 0), _INNER, _INNER))
    for angle in np.radians([50, 90, 130, 230, 270, 310]):
        x, y = _INNER * np.cos(angle), _INNER * np.sin(angle)
        sheet.load((0.7 * x, 0.7 * y), (0.3 * x, 0.3 * y))
    sheet.text((0, -0.6), "pressure")
    sheet.draw("dimension", (0, 0), (_INNER, 0))
    sheet.size("inner_radius", (0, 0.3))
    sheet.dimension("thickness", (0, -_OUTER), (0, -_INNER), -_OUTER - 0.3)


def _wall(sheet: Sheet) -> None:
    """Hoop stress across an axial crack at the top of the ring, and the wall cut along it."""
    for way in (1, -1):
        sheet.load((way * 0.3, _OUTER + 0.3), (way * 0.8, 0))
    sheet.text((0, _OUTER + 0.65), "stress, bending")
    plates.section(sheet, 6.8)


def _pipe(sheet: Sheet, origin: float, depth: float) -> None:
    """The pipe from the side, with the loads along its axis."""
    sheet.view(origin, "from the side")
    sheet.draw("part", *box(-1.3, 1.3, -1, 1))
    sheet.draw("axis", (-1.3, 0), (1.3, 0))
    sheet.draw("crack", (0, 1), (0, 1 - depth))
    for way in (1, -1):
        sheet.load((way * 1.3, 0), (way * 1.1, 0))
        sheet.draw("load", *arc((way * 1.2, 0), way * 0.6, 0.9, -60, 60)[::-1])
    sheet.text((0, 1.4), "moment")
    sheet.text((0, -1.5), "force, stress, bending")

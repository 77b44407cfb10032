"""The bend and compact specimens."""

from .sheet import Sheet, arc, box


def bend(sheet: Sheet) -> None:
    sheet.view(0, "from the front")
    sheet.draw("part", *box(-4.4, 4.4, -1, 1))
    sheet.draw("crack", (0, -1), (0, 0))
    sheet.load((0, 2), (0, -1))
    sheet.text((0, 2.25), "force")
    for x in (-4, 4):
        sheet.draw("hole", *arc((x, -1.25), 0.25, 0.25))
    sheet.dimension("span", (-4, -1.5), (4, -1.5), -0.6)
    sheet.draw("dimension", (0.4, -1), (0.4, 0))
    sheet.draw("guide", (0, 0), (0.5, 0))
    sheet.size("a", (0.4, 0.3))
    sheet.dimension("width", (4.4, -1), (4.4, 1), 0.5)
    _end(sheet, 7.2, 1)


def compact(sheet: Sheet) -> None:
    sheet.view(0, "from the front")
    notch = (-2.2, -0.15), (-0.6, -0.15), (-0.3, 0), (-0.6, 0.15), (-2.2, 0.15)
    sheet.draw("part", (-2.2, 2), (2.2, 2), (2.2, -2), (-2.2, -2), *notch)
    sheet.draw("crack", (-0.3, 0), (0.5, 0))
    for way in (1, -1):
        sheet.draw("hole", *arc((-1.3, way * 1.2), 0.4, 0.4))
        sheet.load((-1.3, way * 1.2), (0, way * 1.5))
    sheet.text((-1.3, 2.95), "force")
    sheet.draw("axis", (-1.3, -1.2), (-1.3, 1.2))
    sheet.dimension("a", (-1.3, 0), (0.5, 0), 0.4)
    sheet.dimension("width", (-1.3, -2), (2.2, -2), -0.3)
    _end(sheet, 4.8, 2)


def _end(sheet: Sheet, origin: float, half_height: float) -> None:
    sheet.view(origin, "from the end")
    sheet.draw("part", *box(-0.6, 0.6, -half_height, half_height))
    sheet.dimension("thickness", (-0.6, half_height), (0.6, half_height), 0.4, "B")

"""What the sizes mean in a part that the user supplies."""

from . import plates
from .sheet import Sheet, arc


def supplied(sheet: Sheet) -> None:
    if sheet.choice("c", None) is None:
        plates.edge(sheet, width="section")
    else:
        plates.surface(sheet, thickness="section")


def deck(sheet: Sheet) -> None:
    sheet.view(0, "a plane deck")
    sheet.draw("part", (-3, -2), (3, -2), (3, 2), (-3, 2), *arc((-3, 0), 1.2, 1.2, 90, -90))
    sheet.draw("crack", (-1.8, 0), (0, 0))
    sheet.dimension("a", (-1.8, 0), (0, 0), 0.5)
    sheet.text((-2.4, 0), "mouth")
    sheet.load((0.4, 0), (1.4, 0))
    sheet.text((1.1, -0.35), "direction")
    plates.section(sheet, 7.3)
    plates.half_ellipse(sheet)
    sheet.text((0, 2.6), "in a solid, normal is out of the page")
    sheet.text((-0.7, 1.25), "mouth")
    sheet.load((0, 1), (0, -1.7))
    sheet.text((0.9, -0.5), "direction")

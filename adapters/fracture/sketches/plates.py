"""Cracks in a flat plate."""

from .sheet import Sheet, arc, box

HALF = 2.0
"""Half of the width, and of the height, of a plate seen from the front."""


def front(sheet: Sheet, *cracks: tuple[float, float], width: str = "width") -> None:
    """A plate under tension, with cracks across its middle."""
    sheet.view(0, "from the front")
    sheet.draw("part", *box(-HALF, HALF, -HALF, HALF))
    sheet.pull("stress", HALF, HALF)
    sheet.dimension(width, (-HALF, -1.8), (HALF, -1.8))
    for left, right in cracks:
        sheet.draw("crack", (left, 0), (right, 0))


def bent(sheet: Sheet, origin: float, title: str, half: float, depth: float) -> None:
    """A bar in bending, with a crack from the side that is pulled."""
    sheet.view(origin, title)
    sheet.draw("part", *box(-half, half, -HALF, HALF))
    sheet.draw("crack", (-half, 0), (depth - half, 0))
    sheet.pull("bending", half, HALF, bending=True)


def side(sheet: Sheet, share: float) -> None:
    """Bending through the thickness, of which the crack takes a share."""
    bent(sheet, 4, "from the side", 0.5, share)


def section(sheet: Sheet, origin: float, thickness: str = "thickness") -> None:
    """The plate, cut on the crack's plane."""
    sheet.view(origin, "on the crack's plane")
    sheet.draw("part", *box(-2.5, 2.5, -1, 1))
    sheet.dimension(thickness, (2.5, -1), (2.5, 1), 0.4)


def half_ellipse(sheet: Sheet, face: int = 1) -> None:
    """A surface crack in the upper face of a section, or with -1 in its lower face."""
    sheet.draw("crack", *arc((0, face), 1.3, -face, 0, 180))
    sheet.dimension("c", (0, face), (1.3, face), 0.4 * face)
    sheet.dimension("a", (0, 0), (0, face), -2.9)


def centre(sheet: Sheet) -> None:
    front(sheet, (-0.9, 0.9))
    sheet.draw("axis", (0, -0.6), (0, 0.3))
    sheet.dimension("a", (0, 0), (0.9, 0), 0.5)
    side(sheet, 1)


def edge(sheet: Sheet, width: str = "width") -> None:
    front(sheet, (-HALF, -0.3), width=width)
    sheet.dimension("a", (-HALF, 0), (-0.3, 0), 0.5)
    bent(sheet, 5.5, "bent in its plane", HALF, 1.7)


def double_edge(sheet: Sheet) -> None:
    front(sheet, (-HALF, -0.6), (0.6, HALF))
    sheet.dimension("a", (-HALF, 0), (-0.6, 0), 0.5)


def surface(sheet: Sheet, thickness: str = "thickness") -> None:
    front(sheet, (-1, 1))
    side(sheet, 0.5)
    section(sheet, 9.5, thickness)
    half_ellipse(sheet)


def corner(sheet: Sheet) -> None:
    front(sheet, (-HALF, -0.6))
    section(sheet, 6.5)
    sheet.draw("crack", (-2.5, 1), *arc((-2.5, 1), 1.7, 1.1, -90, 0))
    sheet.dimension("c", (-2.5, 1), (-0.8, 1), 0.4)
    sheet.dimension("a", (-2.5, -0.1), (-2.5, 1), -0.4)


def embedded(sheet: Sheet) -> None:
    front(sheet)
    sheet.draw("axis", (-1, 0), (1, 0))
    section(sheet, 6.5)
    sheet.draw("crack", *arc((0, 0), 1.3, 0.65))
    sheet.dimension("c", (0, 0), (1.3, 0), 1.4)
    sheet.dimension("a", (0, 0), (0, 0.65), -2.9)

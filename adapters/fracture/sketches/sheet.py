"""The parts that every sketch is drawn with. A sheet is about 16 wide and 7 high."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from fracrel.charts import Chart, Label, Series, Style

Point: TypeAlias = tuple[float, float]

_SYMBOLS = {"width": "W", "thickness": "t", "radius": "r", "inner_radius": "Ri", "span": "S"}
_CLEAR = 0.25  # from a line to the middle of its label
_ARROW = 0.6  # the length of a load's arrow
_TITLE = -3.6  # the height of the views' titles


class Sheet:
    """Views side by side, each drawn about its own origin. `given` holds a case's settings."""

    def __init__(self, given: Mapping[str, Any] | None) -> None:
        self._given = given
        self._origin = 0.0
        self._series: list[Series] = []
        self._labels: list[Label] = []

    def choice(self, key: str, usual: Any) -> Any:
        """A setting that changes the picture, or what to draw where there is no case."""
        return usual if self._given is None else self._given.get(key)

    def view(self, origin: float, title: str) -> None:
        """Start a view, this far to the right."""
        self._origin = origin
        self.text((0, _TITLE), title)

    def draw(self, style: Style, *points: Point) -> None:
        x, y = np.transpose(points)
        self._series.append(Series("", x + self._origin, y, style))

    def text(self, at: Point, text: str) -> None:
        self._labels.append(Label(at[0] + self._origin, at[1], text))

    def dimension(
        self, key: str, start: Point, end: Point, off: float = 0, symbol: str = ""
    ) -> None:
        """A level or upright size, set `off` upwards or to the right, and labelled on that side."""
        upright = start[0] == end[0]
        out = np.array([1.0, 0.0] if upright else [0.0, 1.0])
        ends = np.array([start, end]) + off * out
        self.draw("dimension", *ends)
        for foot, head in zip((start, end), ends, strict=True):
            self.draw("guide", foot, head + np.sign(off) * 0.1 * out)
        self.size(key, ends.mean(axis=0) + np.copysign(_CLEAR, off) * out, upright, symbol)

    def size(self, key: str, at: Point, upright: bool = False, symbol: str = "") -> None:
        """A size's key and symbol; in a case, its symbol and value."""
        symbol = symbol or _SYMBOLS.get(key, "")
        text, value = f"{key} {symbol}".strip(), self.choice(key, None)
        if value is not None:
            text, value = symbol or key, value * 1e3
        elif key == "width" and self._given is not None:
            text = "infinitely wide"
        self._labels.append(Label(at[0] + self._origin, at[1], text, value, "mm", upright))

    def load(self, start: Point, step: Point) -> None:
        self.draw("load", start, (start[0] + step[0], start[1] + step[1]))

    def pull(self, name: str, half_width: float, end: float, bending: bool = False) -> None:
        """Stress on both ends of a bar. Bending pulls its left side."""
        for x in np.linspace(-1, 1, 4 if bending else 5):
            length = _ARROW * (-x if bending else 1)
            for side in (1, -1):
                self.load((x * half_width, side * (end - min(length, 0))), (0, side * length))
        self.text((0, end + _ARROW + _CLEAR), name)

    def chart(self, title: str) -> Chart:
        return Chart(title, "", "", self._series, labels=self._labels)


def box(left: float, right: float, bottom: float, top: float) -> Sequence[Point]:
    return (left, bottom), (right, bottom), (right, top), (left, top)


def arc(centre: Point, across: float, up: float, start: float = 0, end: float = 360) -> list[Point]:
    """Points on an ellipse, between two angles in degrees."""
    angles = np.radians(np.linspace(start, end, 3 + int(abs(end - start) / 10)))
    return list(
        zip(centre[0] + across * np.cos(angles), centre[1] + up * np.sin(angles), strict=True)
    )

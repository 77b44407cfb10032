"""Draw a chart that has no axes: a sketch of a part, with its dimensions and loads."""

from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Polygon
from matplotlib.path import Path

from .colours import BLUE, GREY, INK, RED

if TYPE_CHECKING:
    from . import Chart

_SHAPES: dict[str, dict[str, Any]] = {
    "part": {"fc": "#e6e9ed", "ec": INK, "lw": 1},
    "hole": {"fc": "white", "ec": INK, "lw": 1},
    "crack": {"fc": (RED, 0.3), "ec": RED, "lw": 2, "joinstyle": "round"},
    "guide": {"closed": False, "ec": GREY, "lw": 0.6},
    "axis": {"closed": False, "ec": GREY, "lw": 0.8, "ls": "-."},
}
_ARROWS: dict[str, dict[str, Any]] = {
    "dimension": {"arrowstyle": "<|-|>", "color": INK, "lw": 0.7, "mutation_scale": 7},
    "load": {"arrowstyle": "-|>", "color": BLUE, "lw": 1.2, "mutation_scale": 9},
}
_MARGIN = 0.4  # in the sketch's own unit, which is about twice the height of its text


def sketch(axes: Axes, chart: "Chart") -> None:
    """Each series is one shape or arrow, and lies over those before it."""
    for series in chart.series:
        points = list(zip(series.x, series.y, strict=True))
        if series.style in _ARROWS:
            axes.add_patch(FancyArrowPatch(path=Path(points), **_ARROWS[series.style]))
        else:
            axes.add_patch(Polygon(points, **_SHAPES[series.style]))
    for label in chart.labels:
        place: dict[str, Any] = {"ha": "center", "va": "center", "rotation": 90 * label.upright}
        backing = None if label.value is None else {"fc": "white", "lw": 0, "pad": 0.8}
        axes.text(label.x, label.y, str(label), color=INK, bbox=backing, parse_math=False, **place)
    x = [*(x for series in chart.series for x in series.x), *(label.x for label in chart.labels)]
    y = [*(y for series in chart.series for y in series.y), *(label.y for label in chart.labels)]
    axes.set(xlim=(min(x) - _MARGIN, max(x) + _MARGIN), ylim=(min(y) - _MARGIN, max(y) + _MARGIN))
    axes.set_aspect("equal")
    axes.set_axis_off()

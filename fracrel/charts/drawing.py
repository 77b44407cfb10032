"""Draw a chart with matplotlib, leaving pyplot and the user's settings alone."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import cycle, product
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from .colours import BLUE, COLOURS, GREY, INK, RED
from .sketching import sketch

if TYPE_CHECKING:
    from . import Chart, Series

_MARKERS: dict[str, dict[str, Any]] = {
    "safe": {"marker": "o", "color": BLUE, "ms": 4},
    "failed": {"marker": "s", "color": RED, "ms": 4},
    "safe-sign": {"marker": "o", "color": BLUE, "mfc": "white", "ms": 4.5},
    "failed-sign": {"marker": "s", "color": RED, "mfc": "white", "ms": 4.5},
    "crashed": {"marker": "x", "color": INK, "ms": 6, "mew": 1.5},
    "cloud": {"marker": "o", "color": RED, "ms": 2.5, "mew": 0, "alpha": 0.6},
    "key": {"marker": "*", "color": INK, "mfc": "#f0e442", "ms": 13, "zorder": 5},
}
_LOOK: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "grid.color": "#e6e9ed",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "text.usetex": False,
}
_MOST_LABELS = 16


class Drawing(Figure):
    """A figure that a notebook shows even where pyplot has not been imported."""

    def _repr_svg_(self) -> str:
        return _svg(self, "notebook")


def draw(chart: "Chart", titled: bool = True) -> Figure:
    """The chart as a figure. Users' text is never read as mathematics."""
    height = 0.9 + 0.24 * len(chart.y_names) if chart.y_names else 3.6
    with rc_context(_LOOK):
        figure = Drawing(figsize=(7, height + 0.3 * titled), layout="constrained")
        axes = figure.add_subplot()
        if chart.labels:
            sketch(axes, chart)
        else:
            _legend(figure, _plot(axes, chart))
        if titled:
            axes.set_title(chart.title, loc="left", weight="bold", parse_math=False)
    return figure


def as_svg(chart: "Chart", key: str) -> str:
    """An <svg> element, without the title, whose ids differ from those of any other key."""
    return _svg(draw(chart, titled=False), key)


def _svg(figure: Figure, key: str) -> str:
    text = io.StringIO()
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": key}), warnings.catch_warnings():
        # The browser, not matplotlib, finds the glyphs.
        warnings.filterwarnings("ignore", message="Glyph|.*no positive values")
        figure.savefig(text, format="svg", metadata=blank)
    svg = text.getvalue()
    return re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])


def _plot(axes: Axes, chart: "Chart") -> list[tuple[Any, str]]:
    """Draw the series and the marks, and give the legend's entries."""
    _frame(axes, chart)
    looks = cycle(product(("-", "--", ":", "-."), COLOURS))
    drawn = [(_series(axes, s, looks), s.label) for s in chart.series if len(s.x)]
    for k, (x, label) in enumerate(chart.marks):
        dashes = ("--", ":", "-.")[k % 3]
        drawn.append((axes.axvline(x, color=INK, lw=0.9, ls=dashes), label))
    if chart.equal_axes:
        axes.set_aspect("equal", adjustable="datalim")
    if chart.y_range:
        axes.set_ylim(chart.y_range)
    return [(handle, label) for handle, label in drawn if label]


def _frame(axes: Axes, chart: "Chart") -> None:
    axes.set_xlabel(chart.x_label, parse_math=False)
    axes.set_ylabel(chart.y_label, parse_math=False)
    axes.set_xscale("log" if chart.log_x else "linear")
    axes.set_yscale("log" if chart.log_y else "linear")
    for axis, log in ((axes.xaxis, chart.log_x), (axes.yaxis, chart.log_y)):
        if log:
            axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
            axis.set_minor_formatter(FuncFormatter(lambda value, _, on=axis: _minor(value, on)))
    if chart.y_names:
        axes.set_yticks(range(len(chart.y_names)), map(_short, chart.y_names), parse_math=False)
        axes.set_ylim(len(chart.y_names) - 0.4, -0.6)
    if not chart.log_x and all(x.is_integer() for s in chart.series for x in s.x):
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    axes.grid(axis="x" if chart.y_names else "both")


def _tick(value: float) -> str:
    if 1.1e-3 <= value < 1e5:
        return f"{value:.6g}"
    digits, power = f"{value:.5e}".split("e")
    return f"{float(digits):g}e{int(power)}"


def _minor(value: float, axis: Any) -> str:
    """Label between the decades only where the axis holds few of them."""
    low, high = sorted(axis.get_view_interval())
    if high < 6 * low or (high < 100 * low and f"{value:.0e}"[0] in "25"):
        return _tick(value)
    return ""


def _short(text: str) -> str:
    return text if len(text) <= 48 else text[:47] + "…"


def _series(axes: Axes, series: "Series", looks: Iterator[tuple[str, str]]) -> Any:
    x, y = (np.where(np.isfinite(v), v, np.nan) for v in (series.x, series.y))
    if series.style in _MARKERS:
        return axes.plot(x, y, ls="none", **_MARKERS[series.style])[0]
    if series.style == "limit":
        later = any(line.get_gid() == "limit" for line in axes.lines)
        return axes.plot(x, y, color=INK, lw=1.6, ls="--" if later else "-", gid="limit")[0]
    if series.style == "faint":
        return axes.plot(x, y, color=GREY, lw=0.4)[0]
    if series.style == "region":
        rings = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x)))
        path = Path.make_compound_path(*(Path(r[~np.isnan(r[:, 0])], closed=True) for r in rings))
        axes.use_sticky_edges = False
        axes.margins(0.01)
        return axes.add_patch(PathPatch(path, fc=RED, alpha=0.13, lw=0))
    dashes, colour = next(looks)
    if series.style == "bars":
        return axes.barh(y, x, height=0.62, color=colour)
    if series.style == "points":
        if series.low is not None and series.high is not None:
            axes.vlines(x, series.low, series.high, color=colour, lw=1)
        crowd = len(x) > 100
        return axes.plot(x, y, "o", color=colour, ms=2 if crowd else 4.5, mew=0)[0]
    if series.low is not None and series.high is not None:
        axes.fill_between(x, series.low, series.high, color=colour, alpha=0.17, lw=0)
    marker = "o" if len(x) == 1 or series.style == "joined-points" else ""
    return axes.plot(x, y, color=colour, ls=dashes, lw=1.5, marker=marker, ms=4.5, mew=0)[0]


def _legend(figure: Figure, entries: list[tuple[Any, str]]) -> None:
    if not entries or len(entries) > _MOST_LABELS:
        return
    labels = [_short(label) for _, label in entries]
    legend = figure.legend(
        [handle for handle, _ in entries],
        [label.replace("_", "\u200b_", 1) if label[0] == "_" else label for label in labels],
        loc="outside lower center",
        ncols=min(len(labels), 125 // (max(map(len, labels)) + 8)),
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)

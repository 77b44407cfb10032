"""A chart of the runs and the limit state in the two most important inputs."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from fracrel.arrays import Array, Mask, Vectorised
from fracrel.charts import Chart, Series, Style
from fracrel.inputs import Inputs
from fracrel.solver.units import StudyUnits, with_unit

from ..interface import Failures
from .regions import Region, resample

Runs: TypeAlias = tuple[Mapping[str, Array], Array]
"""Each input's values, and G: −inf for FAILED, +inf for SAFE and NaN for a crash."""

_GRID = 64
_MOST_RUNS = 400
_CLOUD = 300


def limit_state(
    surrogate: Vectorised | None,
    failures: Failures | None,
    regions: Sequence[Region],
    importance: Mapping[str, float],
    inputs: Inputs,
    runs: Runs | None,
    units: StudyUnits,
) -> Chart | None:
    """With one random input, G against it."""
    names = sorted(list(importance or inputs.names)[:2], key=inputs.names.index)
    labels = [with_unit(name, units.inputs.get(name)) for name in names]
    if inputs.dimension == 1:
        return _one_input(names[0], labels[0], regions, inputs, runs, units)

    def plotted(label: str, u: Array, style: Style) -> Series:
        x = inputs.to_physical(u)
        return Series(label, _rounded(x[names[0]]), _rounded(x[names[1]]), style)

    series, notes = [], []
    marks = _marks(runs[0][names[0]], runs[0][names[1]], runs[1]) if runs else []
    if surrogate is not None and regions and not inputs.tied:
        series += _slice(surrogate, regions, inputs, names, marks)
        notes.append("The limit state is the surrogate's.")
        if inputs.dimension > 2:
            notes.append(
                "It is cut with the other inputs at the first design point. The runs differ in "
                "those inputs too, so they need not lie on their own side of this line."
            )
    elif failures is not None:
        cloud = failures.points[np.unique(resample(failures.weights, _CLOUD))]
        series.append(plotted("sample of failures", cloud, "cloud"))
    series += marks
    if regions:
        label = "design point" if len(regions) == 1 else "design points"
        series.append(plotted(label, np.array([region.point for region in regions]), "key"))
    if not series:
        return None
    if runs and sum(len(mark.x) for mark in marks) < len(runs[1]):
        notes.append(f"At most {_MOST_RUNS} runs of each kind are drawn.")
    title = "Limit state" if regions else "Runs"
    return Chart(title, labels[0], labels[1], series, caption=" ".join(notes))


def _rounded(values: Array) -> list[float]:
    return [float(f"{value:.8g}") for value in values]


def _marks(x: Array, y: Array, g: Array) -> list[Series]:
    finite = np.isfinite(g)
    kinds: list[tuple[str, Style, Mask]] = [
        ("safe, with a value", "safe", finite & (g > 0)),
        ("safe, sign only", "safe-sign", g == np.inf),
        ("failed, with a value", "failed", finite & (g <= 0)),
        ("failed, sign only", "failed-sign", g == -np.inf),
        ("crashed", "crashed", np.isnan(g)),
    ]
    marks = []
    for label, style, mask in kinds:
        if len(rows := np.flatnonzero(mask)):
            shown = rows[:: -(-len(rows) // _MOST_RUNS)]
            marks.append(
                Series(f"{label} ({len(rows):,})", _rounded(x[shown]), _rounded(y[shown]), style)
            )
    return marks


def _one_input(
    name: str,
    label: str,
    regions: Sequence[Region],
    inputs: Inputs,
    runs: Runs | None,
    units: StudyUnits,
) -> Chart | None:
    if runs is None or not len(runs[1]):
        return None
    x, g = runs[0], runs[1] * units.convert(1.0, units.g)
    return Chart(
        "Limit state",
        label,
        units.heading("G", units.g),
        _marks(x[name], np.where(np.isfinite(g), g, 0), g),
        caption="" if np.isfinite(g).all() else "Runs with no value are drawn at G = 0.",
        marks=[(float(inputs.to_physical(r.point)[name]), "design point") for r in regions],
    )


def _slice(
    surrogate: Vectorised,
    regions: Sequence[Region],
    inputs: Inputs,
    names: Sequence[str],
    marks: Sequence[Series],
) -> list[Series]:
    from contourpy import contour_generator

    points = np.array([region.point for region in regions]) @ inputs.mixing.T
    z = np.tile(points[0], (_GRID, _GRID, 1))
    axes = []
    for name, along, shape in zip(names, "xy", ((1, -1), (-1, 1)), strict=True):
        k, distribution = inputs.names.index(name), inputs.distributions[name]
        seen = distribution.to_standard([v for mark in marks for v in getattr(mark, along)])
        span = np.concatenate([[-3, 3], points[:, k] - 1, points[:, k] + 1, np.clip(seen, -9, 9)])
        scores = np.linspace(span.min(), span.max(), _GRID)
        z[..., k] = scores.reshape(shape)
        axes.append(distribution.to_physical(scores))
    g = surrogate(z.reshape(-1, inputs.dimension) @ inputs.unmixing.T)
    top = float(np.abs(g[np.isfinite(g)]).max(initial=1e-300))
    g = np.nan_to_num(g, nan=top, posinf=top, neginf=-top).reshape(_GRID, _GRID)
    contours: Any = contour_generator(
        axes[0], axes[1], g, line_type="ChunkCombinedNan", fill_type="OuterOffset"
    )
    (line,) = contours.lines(0)[0]
    rings = [
        np.vstack([[np.nan, np.nan], ring])
        for outline, offsets in zip(*contours.filled(-np.inf, 0), strict=True)
        for ring in np.split(outline, offsets[1:-1])
    ]
    series = []
    if rings:
        x, y = np.vstack(rings)[1:].T
        series.append(Series("failure region", _rounded(x), _rounded(y), "region"))
    if line is not None:
        series.append(Series("G = 0", _rounded(line[:, 0]), _rounded(line[:, 1]), "limit"))
    return series

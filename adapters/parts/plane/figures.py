"""Pictures of the part, the stress on the crack's path, and K."""

import numpy as np

from fracrel.arrays import Array
from fracrel.charts import Chart, Series, Style

from ...fem.model import Indices
from .site import Site, pair
from .table import Table

_MOST_EDGES = 3000  # that are drawn of the mesh, from the mouth outwards


def part(site: Site, a: float, unit: str) -> Chart:
    """In the deck's own coordinates."""
    mesh = site.mesh
    inner = np.flatnonzero(mesh.twin > np.arange(len(mesh.twin)))
    inner = inner[np.argsort(np.hypot(*mesh.points[mesh.edges[inner, 2]].T))[:_MOST_EDGES]]
    path = site.in_the_deck(np.array([[0, 0], [a, 0], [site.ligament, 0]]))
    series = [
        Series("", *_broken(site, mesh.edges[inner, :2]), style="faint"),
        Series("boundary", *_broken(site, mesh.edges[mesh.boundary][:, [0, 2, 1]]), style="limit"),
        _line("path", path[1:]),
        _line("initial crack", path[:2]),
        _line("mouth", path[:1], "failed"),
    ]
    if site.supports.bound.any():
        held = site.in_the_deck(mesh.points[site.supports.bound])
        series.append(_line("supports", held, "safe"))
    caption = (
        f"The crack starts at {pair(site.mouth)} {unit} and runs along {pair(site.axes[0])}, "
        f"with {site.ligament:.4g} {unit} to go."
    )
    labels = f"x in {unit}", f"y in {unit}"
    return Chart("The part and the crack's path", *labels, series, caption=caption, equal_axes=True)


def loads(table: Table, names: list[str], length: float, stress: float) -> list[Chart]:
    """The stress and K of each step. `length` and `stress` are the deck's units, in m and MPa."""
    path = table.stress
    tensions = zip(names, path.tension * stress, strict=True)
    sizes = np.linspace(0, 1, 101) ** 2 * table.sizes[-1]
    k, solved = (table(a)[0] * stress * np.sqrt(length) for a in (sizes, table.sizes))
    curves = [
        _line(name, np.c_[1e3 * length * sizes, row]) for name, row in zip(names, k, strict=True)
    ]
    marked = np.tile(1e3 * length * table.sizes, len(names)).tolist()
    curves.append(Series("solved sizes", marked, solved.ravel().tolist(), "safe-sign"))
    return [
        Chart(
            "Stress across the path",
            "Depth [mm]",
            "Stress [MPa]",
            [_line(name, np.c_[1e3 * length * path.depths, row]) for name, row in tensions],
            caption="In the uncracked part, for each step at a factor of 1.",
        ),
        Chart(
            "K of each step",
            "Crack size [mm]",
            "K [MPa√m]",
            curves,
            caption="At a factor of 1. The crack sees the sum of each factor times its step's K.",
        ),
    ]


def _line(label: str, points: Array, style: Style = "line") -> Series:
    return Series(label, points[:, 0].tolist(), points[:, 1].tolist(), style)


def _broken(site: Site, nodes: Indices) -> tuple[list[float], list[float]]:
    """Each row of nodes as a line of its own."""
    points = site.in_the_deck(site.mesh.points[nodes])
    x, y = np.pad(points, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
    return x.tolist(), y.tolist()

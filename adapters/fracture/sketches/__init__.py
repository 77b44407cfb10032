"""A dimensioned sketch of each built-in geometry, for the report and the manual.

They are not to scale, since a crack is seldom large enough to be seen in its part.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fracrel.charts import Chart
from fracrel.settings import Setting

from ..geometries import Geometry
from ..geometries.cylinder import Cylinder
from ..samples import one_sample
from . import cylinders, holes, own, plates, specimens
from .sheet import Sheet

_BY_KIND: Mapping[str, Callable[[Sheet], None]] = {
    "centre": plates.centre,
    "edge": plates.edge,
    "double-edge": plates.double_edge,
    "surface": plates.surface,
    "corner": plates.corner,
    "embedded": plates.embedded,
    "hole": holes.hole,
    "hole-corner": holes.hole_corner,
    "hole-bore": holes.hole_bore,
    "lug": holes.lug,
    "lug-corner": holes.lug_corner,
    "bend-specimen": specimens.bend,
    "compact-specimen": specimens.compact,
    "axial-surface": cylinders.axial_surface,
    "axial-through": cylinders.axial_through,
    "circumferential-surface": cylinders.circumferential_surface,
    "circumferential-through": cylinders.circumferential_through,
    "table": own.supplied,
    "function": own.supplied,
    "deck": own.deck,
}


def has(kind: str) -> bool:
    """Whether a kind has a sketch. A table from finite elements has that of its handbook twin."""
    return kind.removeprefix("fem-") in _BY_KIND


def of_kind(kind: str, given: Mapping[str, Any] | None = None) -> Chart:
    """The sketch of a kind: with its keys alone, or with the sizes and choices of a case."""
    sheet = Sheet(given)
    _BY_KIND[kind.removeprefix("fem-")](sheet)
    return sheet.chart(f'The geometry "{kind}"')


def of_case(
    geometry: Geometry, runs: Mapping[str, tuple[Mapping[str, float], object]]
) -> list[Chart]:
    """A built-in geometry's sketch, with its sizes in the first of a report's runs."""
    if not runs or not has(geometry.kind):
        return []
    label, (point, _) = next(iter(runs.items()))
    x = one_sample(point)
    sizes = {name: value(x) for name, value in geometry if isinstance(value, Setting)}
    sizes |= dict(zip("ac", geometry.initial(x), strict=False))
    if isinstance(geometry, Cylinder):
        sizes["inner_radius"] = geometry.radii(x)[0]
    given = dict(geometry) | {name: float(np.ravel(size)[0]) for name, size in sizes.items()}
    caption = (
        f"Not to scale. The sizes are those at the start of this run: {label}. "
        "Arrows show the positive sense of each load."
    )
    return [replace(of_kind(geometry.kind, given), caption=caption)]

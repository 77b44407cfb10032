"""What becomes of one anomaly, in the zones of one geometry."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, Self

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.validation import Source, spelled, validate

from ...fracture.samples import Samples, count, masks, rows, take
from ..adapter import DamageTolerance
from ..growth import Growth
from .area_pod import ByArea, ZoneInspection

SIZE = "anomaly's size"
"""The variable that gives each geometry its `a`."""

SHARED: tuple[str, ...] = ("target_life", "growth", "loading", "assessment", "final_size")
SHARED += ("final_c", "retardation", "inspections", "integration", "accuracy")
"""The settings of a life that all zones have in common."""

ACCURACY = 1e-4  # of a life, which is ample beside that of the integral over anomalies

_AREAS = {"ellipse": np.pi, "half-ellipse": np.pi / 2, "quarter-ellipse": np.pi / 4}  # over a·c
_OUTLINES = {
    "embedded": "ellipse",
    "surface": "half-ellipse",
    "bore": "half-ellipse",
    "toe": "half-ellipse",
    "corner": "quarter-ellipse",
}


class ZoneModel(DamageTolerance):
    """A crack that starts as an anomaly. Its `outline` relates its area to its sizes."""

    inspections: Sequence[ZoneInspection] = ()
    outline: Literal["ellipse", "half-ellipse", "quarter-ellipse"] | None = None
    """The crack's shape, which gives its area; known for most built-in kinds."""

    @classmethod
    def of(cls, geometry: object, shared: Mapping[str, Any], source: Source | None) -> Self:
        """From a geometry's table, which has no `a`, and the settings that all zones share."""
        if not isinstance(geometry, Mapping):
            raise InputError('expected a table, such as { kind = "surface", ... }')
        own = {spelled(key, ["a", "kind", "outline"]) or key: v for key, v in geometry.items()}
        if "a" in own:
            raise InputError("geometry.a: the anomaly gives this; leave it out")
        usual = _OUTLINES.get(str(own.get("kind")).lower().rpartition("-")[2])
        outline = own.pop("outline", usual)
        return validate(cls, {**shared, "geometry": own | {"a": SIZE}, "outline": outline}, source)

    def check_area(self, of_anomalies: bool) -> None:
        """Refuse a crack whose area is needed and is not known."""
        needed = of_anomalies or any(isinstance(each, ByArea) for each in self.inspections)
        if needed and self.outline is None:
            raise InputError(f"its area is needed, so give its outline: {', '.join(_AREAS)}")
        if of_anomalies and any(getattr(self.geometry, key, None) for key in ("c", "length")):
            raise InputError("the anomaly's area gives both sizes, so give aspect, not c or length")

    def depth(self, x: Samples, area: Array) -> Array:
        """The size a of a crack of this area."""
        sizes = self.geometry.initial(self.possible({**x, SIZE: np.ones_like(area)})[0])
        return np.sqrt(area / self._area(sizes[0], sizes[-1]))

    def deadlines(self, x: Samples) -> Array:
        """The times of the inspections in order, none past the target life, and then that."""
        target = rows(x, self.target_life(x))
        times = rows(x, *(time for each in self.inspections for time in each.times(x)))
        return np.vstack([np.sort(np.minimum(times, target), axis=0), target])

    def lives(self, x: Samples) -> Array:
        """The cycles to failure, with no inspection."""
        return np.concatenate([growth.life for _, growth in self._batches(x)])

    def failing(self, x: Samples) -> Array:
        """The probability of failure by the target life: rows with and without inspections."""
        return np.hstack([self._failing(*batch) for batch in self._batches(x)])

    def ranges_left(self, x: Samples) -> Iterator[str]:
        """The model's warnings for any of these cracks."""
        yield from self.possible(x)[1]
        for part, growth in self._batches(x):
            yield from masks(part, growth.state(rows(part, self.target_life(part))[0])[1])

    def _batches(self, x: Samples) -> Iterator[tuple[Samples, Growth]]:
        x = self.possible(x)[0]
        # A curve's far end holds anomalies that are larger than the part.
        x = {**x, SIZE: np.minimum(x[SIZE], self.geometry.limits(x)[0])}
        for start in range(0, count(x), self._batch):
            part = take(x, slice(start, start + self._batch))
            yield part, self._grow(part)

    def _failing(self, x: Samples, growth: Growth) -> Array:
        fails = np.where(np.isnan(growth.life), np.nan, growth.life <= self.target_life(x))
        missed = fails.copy()
        for each in self.inspections:
            for time in rows(x, *each.times(x)):
                sizes = growth.sizes(time)
                if self.outline:
                    sizes["area"] = self._area(sizes["a"], sizes.get("c", sizes["a"]))
                missed *= np.where(time < growth.life, each.misses(x, sizes), 1.0)
        return np.array([missed, fails])

    def _area(self, a: Array, c: Array) -> Array:
        return np.asarray(_AREAS[str(self.outline)] * a * c)

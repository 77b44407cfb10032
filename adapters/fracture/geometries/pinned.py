"""The base of cracks at a central hole, in which a pin may bear."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError

from ..assessment.reference_stress import net_section, short_of_one
from ..loads.state import Load
from ..optional import or_else
from ..samples import TINY, one_sample
from . import Amounts, Flags, Geometry, Intensities, Real, Samples, Size
from .base import WIDE

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class Pinned(Geometry):
    """One crack or two opposite ones, whose last size runs from the hole's edge across the part.

    The pin's load is its `bearing` stress P/(Dt), or its `force` P. One end of the part reacts it.
    """

    radius: Size
    """The hole's radius r."""
    width: Size | None = None
    """The full width W. Without it, the plate is infinite."""
    thickness: Size | None = None
    """The thickness t, which only a `force` needs."""
    cracks: Literal[1, 2] = 1
    """One crack, or two equal ones on opposite sides."""

    plain_loads: ClassVar[Mapping[str, str]] = {"bearing": "MPa", "force": "MN"}
    one_sided = ("bearing", "force")
    finite_past_limits = True

    @abstractmethod
    def _outside_under_pin(self, x: Samples, size: Array) -> Flags:
        """The ranges that matter only where the pin bears."""

    @property
    def loads(self) -> dict[str, str]:  # type: ignore[override]
        lacking = "force" if self.thickness is None else None
        return {name: unit for name, unit in self.plain_loads.items() if name != lacking}

    def room(self, x: Samples) -> tuple[Real, ...]:
        return (np.maximum(self._half_width(x) - self.radius(x), TINY),)

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        r, b, pin = self.radius(x), self._half_width(x), load["bearing"]
        if self.thickness is not None:
            pin = pin + load["force"] / self._bearing_area(x)
        # A pin that pushes towards the end that reacts it sends no load past the hole.
        membrane = np.maximum(load.get("stress", 0.0) + np.maximum(pin, 0) * r / b, 0)
        share = short_of_one((2 * r + self.cracks * self._mean_length(x, size)) / (2 * b))
        return net_section(share, membrane, np.abs(load.get("bending", 0.0)))

    def outside_under(self, x: Samples, size: Array) -> dict[str, Flags]:
        return dict.fromkeys(self.one_sided, self._outside_under_pin(x, size))

    def check(self, load: Load, key: str) -> None:
        if load.force is not None and self.thickness is None:
            raise InputError(
                f"{key}.force: a pin's force needs geometry.thickness; or give bearing, P/(Dt)"
            )
        super().check(load, key)

    def prepared(self, inputs: "Inputs") -> Self:
        x = one_sample({**dict.fromkeys(inputs.names, np.nan), **inputs.constants})
        r, b = (np.ravel(size)[0] for size in (self.radius(x), self._half_width(x)))
        if r >= b:
            raise InputError(
                f"geometry: the hole does not fit; its radius is {r * 1e3:g} mm, "
                f"and the full width is {2 * b * 1e3:g} mm"
            )
        return super().prepared(inputs)

    def _half_width(self, x: Samples) -> Real:
        return or_else(self.width, x, WIDE) / 2

    def _mean_length(self, x: Samples, size: Array) -> Array:
        """One crack's area over the thickness."""
        return np.asarray(size[0])

    def _bearing_area(self, x: Samples) -> Real:
        return 2 * self.radius(x) * or_else(self.thickness, x, np.nan)

    def _of_pin(
        self, x: Samples, pulled: Callable[[], Array], pushed: Callable[[], Array]
    ) -> Intensities:
        """The intensities of the pin's loads, from K for a bearing stress of 1 and of −1 MPa."""
        bearing = {"bearing": pulled, "-bearing": pushed}
        if self.thickness is None:
            return bearing
        area = self._bearing_area(x)
        return bearing | {"force": lambda: pulled() / area, "-force": lambda: pushed() / area}

    @property
    def _counted(self) -> str:
        return "one crack" if self.cracks == 1 else "two cracks"

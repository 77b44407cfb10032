"""The base of cracks through a plate of full `width`, which is infinite if not given."""

from typing import ClassVar

import numpy as np

from fracrel.arrays import Array

from ..assessment.reference_stress import net_section, primary, short_of_one
from ..optional import or_else
from . import Amounts, Geometry, Real, Samples, Size
from .base import WIDE


class ThroughCrack(Geometry):
    """A crack that takes `_spans` times its size a from the width."""

    width: Size | None = None
    """The full width W. Without it, the plate is infinite."""

    finite_past_limits = True
    _spans: ClassVar[int] = 1

    def room(self, x: Samples) -> tuple[Real]:
        return (or_else(self.width, x, WIDE) / self._spans,)

    def share(self, x: Samples, size: Array) -> Array:
        """The cracked share of the width."""
        return short_of_one(size[0] * (self._spans / or_else(self.width, x, WIDE)))

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        return net_section(self.share(x, size), *primary(load))


def secant(share: Real) -> Array:
    """Feddersen's factor for a plate's finite width."""
    return 1 / np.sqrt(np.cos(np.pi / 2 * short_of_one(share)))

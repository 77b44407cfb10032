"""The values that a repair draws anew, from uniforms that the study samples."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from fracrel.arrays import Array
from fracrel.errors import InputError

from ...fracture.samples import Samples, count

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

_LAST, _EARLIER = "{} after the last repair", "{} after earlier repairs"


class Renewal:
    """The variables `names`, with their correlations, apart from the rest of the inputs."""

    def __init__(self, names: Sequence[str], inputs: "Inputs") -> None:
        for pair, rho in inputs.correlation.items():
            if rho and len(kept := set(pair) - set(names)) == 1:
                raise InputError(
                    f"repair: '{pair[0]}' and '{pair[1]}' are correlated, so they must be drawn "
                    f"anew together; add '{kept.pop()}' to redraw"
                )
        self.names = [name for name in inputs.names if name in names]
        self.inputs = inputs.with_uniforms((), without=set(inputs.names) - set(names))

    @property
    def uniforms(self) -> list[str]:
        return [form.format(name) for form in (_LAST, _EARLIER) for name in self.names]

    def last(self, x: Samples) -> Samples:
        """Each sample after the last repair of its life."""
        return self._drawn(x, [x[_LAST.format(name)] for name in self.names])

    def earlier(self, x: Samples, copies: int) -> Samples:
        """Copies of the batch, in which each sample's draws are spread evenly, with a shift."""
        steps = np.repeat(np.arange(copies) / copies, count(x))
        x = {name: np.tile(values, copies) for name, values in x.items()}
        shifts = (x[_EARLIER.format(name)] for name in self.names)
        return self._drawn(x, [(shift + (-1) ** k * steps) % 1 for k, shift in enumerate(shifts)])

    def _drawn(self, x: Samples, uniforms: Sequence[Array]) -> Samples:
        if not uniforms:
            return x
        drawn = self.inputs.to_physical(ndtri(np.clip(np.transpose(uniforms), 1e-16, 1 - 1e-16)))
        return {**x, **{name: drawn[name] for name in self.names}}

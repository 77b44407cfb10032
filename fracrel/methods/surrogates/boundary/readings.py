"""Which runs' values describe the way to the boundary, and which give only their sign."""

import numpy as np

from fracrel.arrays import Array, Mask

_FEWEST = 3  # values; fewer are read as signs, since they cannot set a scale
_WILD = 1e12  # times a typical value: a code such as -1e30
_TYPICAL = (0.3, 1e-3)  # the quantile of |G| that no code reaches, and its least size
_NEAREST = 4  # values on each side, whose crowding shows whether G passes through zero
_GAP = 1.5  # times their spread; a smooth G leaves so wide a gap once in fifty


def read(g: Array) -> tuple[Mask, str]:
    """The runs whose values are used, and why any others are not."""
    valued = np.isfinite(g)
    reason = "" if valued.all() else "some runs give only a sign"
    levels, counts = np.unique(g[valued], return_counts=True)
    # A constant at either end is a code or a cap. Elsewhere, repeats are only rounding.
    for side in (levels <= 0, levels > 0):
        if side.any():
            level, count = levels[side][counts[side].argmax()], counts[side].max()
            outermost = level in (levels[0], levels[-1])
            if count >= (2 if outermost else max(3, counts[side].sum() / 2)):
                valued &= g != level
                reason = f"runs return the constant {level:g}, which is only a sign"
    if valued.sum() >= _FEWEST:
        typical = max(np.quantile(np.abs(g[valued]), _TYPICAL[0]), _TYPICAL[1])
        wild = valued & (np.abs(g) > _WILD * typical)
        if wild.any():
            valued &= ~wild
            reason = f"runs return {g[wild][0]:g}, which is only a sign"
    safe, failed = np.sort(g[valued & (g > 0)]), np.sort(-g[valued & (g <= 0)])
    if min(len(safe), len(failed)) >= _NEAREST:
        # Runs aimed at the boundary crowd around zero, unless G jumps there.
        crowd = safe[_NEAREST - 1] - safe[0] + failed[_NEAREST - 1] - failed[0]
        if safe[0] + failed[0] > _GAP * crowd:
            valued &= g > 0
            reason = f"G jumps from {safe[0]:.3g} to {-failed[0]:.3g} at the boundary"
    if valued.sum() < _FEWEST:
        valued[:] = False
    return valued, reason

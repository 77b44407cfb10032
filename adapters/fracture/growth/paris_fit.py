"""The constants of Paris's law from measured a–N curves, and their scatter between specimens."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from fracrel.arrays import Array
from fracrel.errors import InputError

_EXPONENTS = (0.2, 15.0)
_ENOUGH = 10


@dataclass(frozen=True)
class CurveFit:
    """One specimen's constants, its range of ΔK, and the r.m.s. misfit over its cycles."""

    log10_c: float
    m: float
    dk_range: tuple[float, float]
    misfit: float


def fit_curve(cycles: Array, a: Array, intensity: Callable[[Array], Array]) -> CurveFit:
    """The constants of one curve, given ΔK as a function of a.

    C reproduces the cycles from the first measurement to the last, so that a law that misses the
    curve's shape still gives its life. m then minimises the squared error in the cycles between.
    The law is integrated, since differencing the measurements would magnify their noise.
    """
    if len(np.unique(a)) < 3 or len(np.unique(cycles)) < 3 or a.min() <= 0:
        raise InputError("needs three or more different measurements, with a above 0")
    order = np.argsort(a)
    cycles, a = cycles[order], a[order]
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(np.log(a))[:, None] / 2
    sizes = a[:-1, None] * np.exp(half * (1 + nodes))
    dk = intensity(sizes.ravel()).reshape(sizes.shape)

    def line(m: float) -> tuple[float, float]:
        """1/C, and the mean square error of N = N0 + ∫ da/ΔK^m / C."""
        integral = np.append(0, np.cumsum((half * sizes * dk**-m) @ weights))
        slope = float((cycles[-1] - cycles[0]) / integral[-1])
        return slope, float(np.mean((cycles - cycles[0] - slope * integral) ** 2))

    best = minimize_scalar(lambda m: line(m)[1], bounds=_EXPONENTS, options={"xatol": 1e-9})
    m = float(best.x)
    slope, error = line(m)
    if slope <= 0 or not _EXPONENTS[0] + 0.01 < m < _EXPONENTS[1] - 0.01:
        raise InputError("the curve does not follow Paris's law; check which column is which")
    low, high = intensity(a[[0, -1]]).tolist()
    return CurveFit(-float(np.log10(slope)), m, (low, high), error**0.5 / float(np.ptp(cycles)))


@dataclass(frozen=True)
class Scatter:
    """A joint normal distribution of log10 C and m, in m/cycle and MPa√m."""

    count: int
    mean: dict[str, float]
    std: dict[str, float]
    correlation: float | None
    dk_range: tuple[float, float]
    misfit: float

    @staticmethod
    def of(fits: Sequence[CurveFit]) -> "Scatter":
        """The sample moments. Fewer than three specimens show no joint scatter."""
        constants = np.array([(fit.log10_c, fit.m) for fit in fits]).T
        std = constants.std(axis=1, ddof=1) if len(fits) > 2 else np.zeros(2)
        std[std < 1e-6] = 0
        correlation = np.corrcoef(constants)[0, 1].clip(-0.999999, 0.999999) if std.all() else None
        ranges = np.array([fit.dk_range for fit in fits])
        return Scatter(
            len(fits),
            dict(zip(("log10_c", "m"), constants.mean(axis=1).tolist(), strict=True)),
            dict(zip(("log10_c", "m"), std.tolist(), strict=True)),
            None if correlation is None else float(correlation),
            (float(ranges.min()), float(ranges.max())),
            max(fit.misfit for fit in fits),
        )

    def doubts(self) -> list[str]:
        """What the user should know before relying on it."""
        doubts = []
        if self.count < 3:
            doubts.append("scatter takes three or more specimens, so the constants have none")
        elif self.count < _ENOUGH:
            error = 1 / np.sqrt(2 * (self.count - 1))
            doubts.append(f"from {self.count} specimens the scatter is known only to ±{error:.0%}")
        if self.misfit > 0.03:
            doubts.append(f"Paris's law misses a curve by {self.misfit:.0%} of its cycles (r.m.s.)")
        return doubts

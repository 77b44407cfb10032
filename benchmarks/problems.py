"""The benchmark problems: each is a file in cases/, with its true failure probability."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, inf, log, log1p, pi, sqrt
from pathlib import Path

import numpy as np
from scipy import special
from scipy.integrate import dblquad, quad
from scipy.special import ndtr

from fracrel.arrays import Array, Vectorised
from fracrel.plugins import shipped_cases


@dataclass(frozen=True)
class Benchmark:
    """A problem, and the median calls allowed to `active` with values and with signs only."""

    name: str
    pf: float
    budget: int | None = None
    sign_budget: int | None = None
    published: str = ""
    held_out: bool = False
    has_values: bool = True

    def case(self, sign_only: bool = False) -> Path:
        """A fatigue problem's margin has no value on failure, so its twin on life gives those."""
        return shipped_cases()[self.name + ("" if self.has_values or sign_only else "-life")]

    def load(self, sign_only: bool = False) -> tuple[int, Vectorised]:
        """The dimension, and G at (n, d) standard normal points, with −inf for FAILED."""
        from fracrel.case import load_case
        from fracrel.outcomes import as_outcome

        case = load_case(self.case(sign_only))
        solver = case.solver.bind(case.inputs)

        def g(u: Array) -> Array:
            x = case.inputs.to_physical(u)
            if solver.cheap:
                values = solver.run_many(x).g
            else:
                rows = ({name: float(x[name][k]) for name in x} for k in range(len(u)))
                values = np.array([as_outcome(solver.run(row)).number for row in rows])
            return np.where(values <= 0, -inf, values) if sign_only else values

        return case.inputs.dimension, g


# True values by quadrature, Monte Carlo or importance sampling, to 0.6% or better.
REFERENCE = (
    Benchmark("through-crack", 2.346e-9, 18, 45, "104 on a like problem", has_values=False),
    Benchmark("surface-crack", 1.243e-7, 50, 160, "480 on a like problem", has_values=False),
    Benchmark("four-branch", 4.457e-3, 50, 80, "79"),
    Benchmark("oscillator", 2.864e-2, 25, 45, "43"),
    Benchmark("oscillator-rare", 1.514e-8, 35, 55),
    Benchmark("cubic", 2.875e-5, 16, 25, "17"),
    Benchmark("quartic", 1.509e-3, 35, published="41"),
    Benchmark("rastrigin", 7.295e-2, 230, published="244"),
    Benchmark("bend-specimen", 6.136e-2, 12),
    Benchmark("static-surface-crack", 5.133e-3, 22, published="52"),
    Benchmark("front-axle", 1.945e-2, 13, published="13"),
    Benchmark("roof-truss", 1.480e-3, 24, published="26 at another pf"),
    Benchmark("ten-bar", 6.83e-2, 65, published="83"),
    Benchmark("parabola", 0.6612, 16),
)


def _density(z: float) -> float:
    return exp(-z * z / 2) / sqrt(2 * pi)


def _integral(f: Callable[[float], float], low: float, high: float) -> float:
    return float(quad(f, low, high, epsabs=0, epsrel=1e-9, limit=200)[0])


def _expected(f: Callable[[float], float]) -> float:
    """The mean of f over a standard normal variable."""
    return _integral(lambda z: f(z) * _density(z), -10, 10)


def _any(*probabilities: float) -> float:
    return float(1 - np.prod(1 - np.array(probabilities)))


def _skew() -> float:
    a, b, c = (log1p(cov**2) for cov in (1, 1.5, 0.5))
    return float(ndtr((log(2 / 400) - (a + b - c) / 2) / sqrt(a + b + c)))


def _rare() -> float:
    def exceeds(t: float) -> float:
        return -special.expm1(-exp(-(400 + 150 * t - 150) / 12)) * 4 * t**3 * exp(-(t**4))

    return _integral(exceeds, 0, 3)


def _kinks() -> float:
    def mass(y: float, z: float) -> float:
        return ndtr(-3 - 0.8 * y - 0.5 * z) * (_density(y + 0.3) + _density(y - 0.3)) * _density(z)

    return 2 * float(dblquad(mass, 0, 8, 0, 8, epsabs=1e-12)[0])


def _correlated() -> float:
    r, s, k = (log1p(cov**2) for cov in (0.25, 0.4, 0.3))
    variance = r + s + k - 2 * log1p(0.7 * 0.25 * 0.4) + 2 * log1p(-0.3 * 0.4 * 0.3)
    return float(ndtr(-(log(12 / 2 / 1.5) - (r - s - k) / 2) / sqrt(variance)))


def _thirty() -> float:
    # The linear terms sum to one standard normal, and the squares to a χ² with 10 degrees.
    return _integral(lambda q: ndtr(0.04 * q - 4) * q**4 * exp(-q / 2) / 768, 0, 200)


def _walls() -> float:
    limits = ((3.5, 0), (3.6, 0.1), (3.7, 0), (3.8, 0.2))
    return _any(*(ndtr(shift - limit) + ndtr(-shift - limit) for limit, shift in limits))


# Exact answers. The defaults of `active` were not tuned on those that are held out.
HARD = (
    Benchmark("hard-narrow", _expected(lambda z: ndtr(-3 - 8 * (z - 0.5) ** 2))),
    Benchmark("hard-series", _any(*ndtr([-3.6, -3.4, -3.8, -3.5]))),
    Benchmark("hard-parallel", float(ndtr([-2, -1.8, -1.5]).prod())),
    Benchmark("hard-jump", float(ndtr(1) * ndtr(-4.5) + ndtr(-1) * ndtr(-3)), 150),
    Benchmark("hard-skew", _skew()),
    Benchmark("hard-noise", _expected(lambda z: ndtr((0.08 * z * z - 3.5) / sqrt(1 + 1e-6)))),
    Benchmark("hard-twenty", float(special.gammaincc(20, 38))),
    Benchmark("hard-rare", _rare()),
    Benchmark("hard-lobes", 2 / pi * _integral(special.k0, 7, 60), held_out=True),
    Benchmark("hard-walls", _walls(), held_out=True),
    Benchmark("hard-kinks", _kinks(), held_out=True),
    Benchmark("hard-correlated", _correlated(), held_out=True),
    Benchmark("hard-thirty", _thirty(), held_out=True),
    Benchmark("hard-likely", 1 - float(special.chndtr(0.64, 3, 0.25)), held_out=True),
    Benchmark("hard-island", float(special.chndtr(0.49, 2, 2.2**2 + 4))),
    Benchmark("hard-hidden", _any(*ndtr([-4, -3.4])), held_out=True),
    Benchmark("hard-corner", 0.1**3 / 6, held_out=True),
)

PROBLEMS = {problem.name: problem for problem in (*REFERENCE, *HARD)}

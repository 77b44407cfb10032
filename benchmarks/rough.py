"""Solvers as they really behave: a fatigue bracket, in m and MPa, with one flaw or two."""

import hashlib
import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf, log, nan, pi, sqrt
from typing import Any

from scipy.special import ndtri

import fracrel as fr

Model = Callable[..., float]


def life(a: float, s: float, c: float = 2e-11, k: float = 50.0) -> float:
    """Cycles to fracture by Paris' law with m = 3 and Y = 1."""
    critical = (k / s) ** 2 / pi
    return max(2 * (a**-0.5 - critical**-0.5) / (c * (s * sqrt(pi)) ** 3), 1e-3)


def _at_random(x: Mapping[str, float], purpose: bytes) -> float:
    """Uniform on (0, 1), and the same whenever the point is, as a mesher's whims are."""
    digest = hashlib.sha256(purpose + struct.pack(f"{len(x)}d", *x.values())).digest()
    return (int.from_bytes(digest[:6]) + 0.5) / 2**48


@dataclass(frozen=True)
class Rough:
    """A model and its flaws. `pf` is that of the model without noise or crashes."""

    name: str
    pf: float
    model: Model
    variables: Mapping[str, Any]
    budget: int | None = None
    held_out: bool = False
    noise: float = 0.0
    crash_rate: float = 0.0
    least_crack: float = 0.0

    def run(self, x: Mapping[str, float]) -> float:
        if x["a"] < self.least_crack or _at_random(x, b"crash") < self.crash_rate:
            return nan
        return self.model(**x) + self.noise * float(ndtri(_at_random(x, b"noise")))


def _bracket(a: float, s: float, c: float, k: float) -> float:
    return log(life(a, s, c, k) / 1e5)


def _threshold(a: float, s: float, c: float, k: float, threshold: float) -> float:
    return inf if s * sqrt(pi * a) < threshold else log(life(a, s, c, k) / 6e5)


def _overload(a: float, s: float, c: float, k: float, strength: float, peak: float) -> float:
    return min(life(a, s, c, k) - 1e5, strength - peak)


def _two_inputs(a: float, s: float) -> float:
    return log(life(a, s) / 2e5)


def spectrum(a: float, c: float, k: float, **levels: float) -> float:
    weights = [(i + 1) ** -1.5 for i in range(len(levels))]
    cubes = sum(w * e**3 for w, e in zip(weights, levels.values(), strict=True)) / sum(weights)
    return log(life(a, 90 * cubes ** (1 / 3), c, k) / 1.3e5)


def _shared_load(a: float, s: float, c: float, strength: float) -> float:
    return min(life(a, s, c) - 1.2e5, strength - 1.75 * s)


def _second_mechanism(a: float, s: float, c: float, k: float) -> float:
    return log(life(a, s, c, k) / 8e4) - 0.6 * (a > 1.5e-3)


_A, _S = fr.LogNormal(mean=8e-4, cov=0.4), fr.LogNormal(mean=90, cov=0.12)
_C, _K = fr.LogNormal(mean=2e-11, cov=0.35), fr.Normal(mean=50, std=4)
BRACKET = {"a": _A, "s": _S, "c": _C, "k": _K}
LOW_STRESS = BRACKET | {
    "s": fr.LogNormal(mean=60, cov=0.12),
    "threshold": fr.LogNormal(mean=7, cov=0.1),
}
PEAK = {"strength": fr.Normal(mean=400, std=20), "peak": fr.Gumbel(location=170, scale=18)}
_LEVELS = {f"e{i}": fr.LogNormal(mean=1, cov=0.15) for i in range(5)}

# Each problem without flaws: its true pf, by importance sampling to 0.6%, its model and its inputs.
_PLAIN = (3.744e-5, _bracket, BRACKET)
_THRESHOLD = (3.937e-5, _threshold, LOW_STRESS)
_OVERLOAD = (4.276e-5, _overload, BRACKET | PEAK)
_TWO = (4.748e-4, _two_inputs, {"a": _A, "s": _S})
_EIGHT = (1.284e-4, spectrum, {"a": _A, "c": _C, "k": _K} | _LEVELS)
_STRENGTH = {"strength": fr.LogNormal(mean=260, cov=0.08)}
_SHARED = (3.493e-4, _shared_load, {"a": _A, "s": _S, "c": _C} | _STRENGTH)
_JUMP = (1.752e-4, _second_mechanism, BRACKET)

# Life goes as K to the power −3, so noise of 0.03 in G is 1% in K.
_ALL = (
    Rough("bracket", *_PLAIN, budget=18),
    Rough("bracket-noise", *_PLAIN, budget=110, noise=0.04),
    Rough("bracket-flaky", *_PLAIN, budget=25, crash_rate=0.1),
    Rough("bracket-unmeshable", *_PLAIN, budget=30, least_crack=4.5e-4),
    Rough("bracket-threshold", *_THRESHOLD, budget=100),
    Rough("bracket-overload", *_OVERLOAD, budget=90),
    Rough("bracket-jump", *_JUMP),
    Rough("bracket-faint-noise", *_PLAIN, noise=0.009),
    Rough("bracket-loud-noise", *_PLAIN, noise=0.09),
    Rough("bracket-flaky-unmeshable", *_PLAIN, crash_rate=0.2, least_crack=4.5e-4),
    Rough("two-inputs-noise", *_TWO, held_out=True, noise=0.03),
    Rough("eight-inputs-noise-flaky", *_EIGHT, held_out=True, noise=0.02, crash_rate=0.15),
    Rough("threshold-noise", *_THRESHOLD, held_out=True, noise=0.02),
    Rough("shared-overload-flaky", *_SHARED, crash_rate=0.2),
)
ROUGH = {problem.name: problem for problem in _ALL}

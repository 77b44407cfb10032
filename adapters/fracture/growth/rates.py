"""Crack growth laws: da/dN from the range ΔK, the ratio R, the crack's size and the constants.

The laws use only arithmetic and ufuncs, so that one text serves arrays in NumPy and single
cycles in a compiled loop. A comparison used as a factor stands for a branch.
"""

from typing import Any, TypeAlias

import numpy as np

from fracrel.arrays import Array

# An array in NumPy, and a float once compiled.
Value: TypeAlias = Any


def cycle(k_max: Value, k_min: Value, lowest: float) -> tuple[Value, Value]:
    """ΔK and R of a cycle whose part below `lowest` is dropped. A closed crack has no range."""
    k_min = np.minimum(np.maximum(k_min, lowest), k_max)
    ratio = k_min / np.maximum(k_max, 1e-30)
    return (k_max - k_min) * (k_max > 0), np.minimum(np.maximum(ratio, -1e6), 1 - 1e-12)


def two_sided(
    high: Value, low: Value, k: Value, steady: Value, k_back: Value, steady_back: Value
) -> tuple[Value, Value, Value]:
    """Kmax, a second peak and their valley, where K is the greater of two lines in the load.

    If K is least where the lines cross, one cycle of load is two of K. Otherwise the second peak
    is zero, which stands for no cycle.
    """
    crossing = (steady_back - steady) / (k - k_back + (k == k_back))
    turn = np.minimum(np.maximum(crossing, np.minimum(low, high)), np.maximum(low, high))
    one = np.maximum(k * high + steady, k_back * high + steady_back)
    other = np.maximum(k * low + steady, k_back * low + steady_back)
    between = np.maximum(k * turn + steady, k_back * turn + steady_back)
    lesser = np.minimum(one, other)
    return np.maximum(one, other), lesser * (lesser > between), np.minimum(lesser, between)


def paris(dk: Value, r: Value, a: Value, c: Value, m: Value, threshold: Value) -> Value:
    """Paris and Erdogan (1963)."""
    return c * dk**m * (dk > threshold)


def two_slope(
    dk: Value, r: Value, a: Value, c1: Value, m1: Value, c2: Value, m2: Value, threshold: Value
) -> Value:
    """The lower of two Paris lines, as in BS 7910."""
    return np.minimum(c1 * dk**m1, c2 * dk**m2) * (dk > threshold)


def walker(
    dk: Value, r: Value, a: Value, c: Value, m: Value, gamma: Value, threshold: Value
) -> Value:
    """Walker (1970). The threshold applies to the range that is equivalent at R = 0."""
    return paris(dk * (1 - r) ** (gamma - 1), r, a, c, m, threshold)


def forman(dk: Value, r: Value, a: Value, c: Value, m: Value, kc: Value, threshold: Value) -> Value:
    """Forman, Kearney and Engle (1967)."""
    return paris(dk, r, a, c, m, threshold) / ((1 - r) * kc * reserve(dk, r, kc))


def hartman_schijve(
    dk: Value, r: Value, a: Value, d: Value, p: Value, kc: Value, threshold: Value
) -> Value:
    """The Hartman–Schijve form; `kc` is its constant A."""
    return d * (np.maximum(dk - threshold, 0.0) / np.sqrt(reserve(dk, r, kc))) ** p


def nasgro(
    dk: Value, r: Value, a: Value, c: Value, n: Value, p: Value, q: Value, kc: Value, a0: Value,
    a1: Value, dk0: Value, cth_positive: Value, cth_negative: Value, intrinsic_size: Value,
) -> Value:  # fmt: skip
    """The NASGRO equation, with `dk0` the long-crack threshold at R = 0."""
    threshold = nasgro_threshold(r, a, a0, a1, dk0, cth_positive, cth_negative, intrinsic_size)
    onset = np.maximum(1 - threshold / np.maximum(dk, 1e-30), 0.0)
    effective = dk * (1 - opening(r, a0, a1)) / (1 - r)
    return c * effective**n * onset**p / reserve(dk, r, kc) ** q * (onset > 0)


def nasgro_threshold(
    r: Value, a: Value, a0: Value, a1: Value, dk0: Value, cth_positive: Value,
    cth_negative: Value, intrinsic_size: Value,
) -> Value:  # fmt: skip
    """ΔKth. Like the opening ratio, it is held at its value for R = −2 below that."""
    r = np.maximum(r, -2.0)
    exponent = 1 + cth_positive * np.maximum(r, 0.0) + cth_negative * np.minimum(r, 0.0)
    closure = (1 - a0) * (1 - r) / (1 - opening(r, a0, a1))
    return dk0 * np.sqrt(a / (a + intrinsic_size)) * closure**exponent


def opening(r: Value, a0: Value, a1: Value) -> Value:
    """Newman's (1984) ratio of the opening K to Kmax."""
    a3 = 2 * a0 + a1 - 1
    tension = np.maximum(r, 0.0)
    cubic = tension * tension * (1 - a0 - a1 - a3 + a3 * tension)
    return np.maximum(r, a0 + a1 * np.maximum(r, -2.0) + cubic)


def opening_constants(alpha: Value, stress_ratio: Value) -> tuple[Value, Value]:
    """Newman's A0 and A1, from the constraint α and Smax over the flow stress."""
    a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * np.cos(np.pi / 2 * stress_ratio) ** (1 / alpha)
    return a0, (0.415 - 0.071 * alpha) * stress_ratio


def thin_toughness(kic: Value, thickness: Value, strength: Value, ak: Value, bk: Value) -> Value:
    """Kc of a sheet, from the plane-strain toughness and the yield strength."""
    return kic * (1 + bk * np.exp(-((ak * thickness / (2.5 * (kic / strength) ** 2)) ** 2)))


def reserve(dk: Value, r: Value, kc: Value) -> Value:
    """1 − Kmax/Kc, held above zero so that the rate stays finite past fracture."""
    return np.maximum(1 - dk / ((1 - r) * kc), 1e-9)


def tabulated(
    dk: Value, r: Value, a: Value, scale: Value, threshold: Value, log_rates: Array,
    ratios: Array, log_ranges: Array,
) -> Value:  # fmt: skip
    """Straight lines in logarithms through (rates, ratios) values of ΔK.

    Between ratios the curve is interpolated at equal rates, which keeps its asymptotes.
    """
    r = np.minimum(np.maximum(r, ratios[0]), ratios[-1])
    j = np.minimum(np.searchsorted(ratios, r, side="right"), len(ratios) - 1) - 1
    weight = (r - ratios[j]) / (ratios[j + 1] - ratios[j])
    log_dk = np.log(np.maximum(dk, 1e-30))
    i, last = 0 * j, len(log_rates) - 2
    stride = 1 << int(np.log2(last + 1))
    while stride:
        ahead = np.minimum(i + stride, last)
        i = i + (ahead - i) * (knot(log_ranges, ahead, j, weight) <= log_dk)
        stride //= 2
    low, high = knot(log_ranges, i, j, weight), knot(log_ranges, i + 1, j, weight)
    log_rate = log_rates[i] + (log_rates[i + 1] - log_rates[i]) * (log_dk - low) / (high - low)
    return scale * np.exp(np.minimum(log_rate, 50.0)) * (dk > threshold)


def knot(table: Array, i: Value, j: Value, weight: Value) -> Value:
    """Row i of a table, between columns j and j + 1."""
    # One flat index is several times quicker in NumPy than a pair.
    cells, at = table.ravel(), i * table.shape[1] + j
    left = cells[at]
    return left + weight * (cells[at + 1] - left)


def convert_coefficient(c: Value, m: Value, rate_scale: float, k_scale: float) -> Value:
    """C of C·ΔK^m in new units, given the old units of rate and of K measured in the new."""
    return c * rate_scale / k_scale**m

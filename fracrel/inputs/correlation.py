"""Correlation coefficients as users give them, and the matrix that mixes u to meet them."""

import math
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import InputError, suggest
from .distributions.base import Distribution, is_number
from .nataf import normal_correlation

Pairs = Mapping[tuple[str, str], float]

_SINGULAR = 1e-10  # a variance this small is rounding, and has no direction of its own
_FEWEST_DECIMALS = 3  # 0.9 is a choice, and not a rounded 0.94
_NATAF_SLACK = 0.005  # a smooth field of skewed inputs needs about this, and no data tell it


def checked_pairs(
    correlation: Pairs | ArrayLike | None, names: Sequence[str], constants: Collection[str]
) -> dict[tuple[str, str], float]:
    """The non-zero coefficients, with pairs and their members in the variables' order."""
    if correlation is None:
        return {}
    given = correlation if isinstance(correlation, Mapping) else _from_matrix(correlation, names)
    place = {name: k for k, name in enumerate(names)}
    found: dict[tuple[int, int], float] = {}
    for pair, value in given.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise InputError(f"correlation: {pair!r} is not a pair of two different names")
        where = f"correlation of {pair[0]} and {pair[1]}"
        for name in pair:
            if name in constants:
                raise InputError(f"{where}: '{name}' is a constant")
            if name not in place:
                raise InputError(f"{where}: unknown variable '{name}'; {suggest(str(name), names)}")
        if not is_number(value) or not abs(value) <= 1 + 1e-12:
            raise InputError(f"{where}: must be a number from -1 to 1, not {value!r}")
        i, j = sorted(place[name] for name in pair)
        if not math.isclose(found.setdefault((i, j), float(value)), value, abs_tol=1e-12):
            raise InputError(f"{where}: given twice, as {found[i, j]:g} and {value:g}")
    return {(names[i], names[j]): r for (i, j), r in sorted(found.items()) if r}


def _from_matrix(correlation: ArrayLike, names: Sequence[str]) -> Pairs:
    size = len(names)
    try:
        matrix = np.asarray(correlation, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (size, size) or not np.allclose(np.diag(matrix), 1):
        raise InputError(
            f"correlation: expected pairs of names, or a {size} by {size} matrix with ones on "
            "its diagonal"
        )
    return {(names[i], names[j]): float(matrix[i, j]) for i, j in np.ndindex(size, size) if i != j}


def mixing_matrix(pairs: Pairs, distributions: Mapping[str, Distribution]) -> Array:
    """L, for which L Lᵀ is the correlation of the normal scores.

    An input that the others determine has a column of zeros.
    """
    names = list(distributions)
    pearson, normal = np.eye(len(names)), np.eye(len(names))
    solve = cache(normal_correlation)  # A field repeats its coefficients.
    for (first, second), value in pairs.items():
        i, j = names.index(first), names.index(second)
        pearson[i, j] = pearson[j, i] = value
        try:
            normal[i, j] = normal[j, i] = solve(distributions[first], distributions[second], value)
        except InputError as error:
            raise InputError(f"correlation of {first} and {second}: {error}") from None
    decimals = max(-int(Decimal(repr(value)).as_tuple().exponent) for value in pairs.values())
    # Single precision, or few digits in an exponent form, may hide behind many decimals.
    rounding = max(2 * 10.0 ** -max(decimals, _FEWEST_DECIMALS), 2e-4)
    cure = "correct them, or if they were rounded give more digits"
    _semidefinite(pearson, names, rounding, f"contradict each other; {cure}")
    if np.linalg.eigvalsh(normal)[0] >= _SINGULAR:
        return np.asarray(np.linalg.cholesky(normal), dtype=float)
    cause = "cannot all be met with these distributions in the Nataf model; weaken them"
    return _pivoted_cholesky(_semidefinite(normal, names, rounding + _NATAF_SLACK, cause))


def _semidefinite(matrix: Array, names: Sequence[str], slack: float, cause: str) -> Array:
    """The matrix without its negative eigenvalues, if that moves no coefficient past `slack`."""
    values, vectors = np.linalg.eigh(matrix)
    mended = matrix - (vectors * np.where(values < -_SINGULAR / 100, values, 0)) @ vectors.T
    scale = np.sqrt(np.diag(mended))
    mended /= np.outer(scale, scale)
    if np.abs(mended - matrix).max() > slack:
        among = ", ".join(compress(names, abs(vectors[:, 0]) > 1e-6))
        raise InputError(
            f"correlation: the coefficients among {among} {cause} (the matrix is not positive "
            f"definite: its least eigenvalue is {values[0]:.2g})"
        )
    return np.asarray(mended)


def _pivoted_cholesky(matrix: Array) -> Array:
    from scipy.linalg.lapack import dpstrf

    factor, pivots, rank, _ = dpstrf(matrix, tol=_SINGULAR, lower=True)
    mixing = np.zeros_like(matrix)
    mixing[np.ix_(pivots - 1, pivots[:rank] - 1)] = np.tril(factor)[:, :rank]
    return np.asarray(mixing / np.linalg.norm(mixing, axis=1, keepdims=True))

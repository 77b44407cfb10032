"""A study's inputs, and the map between their values and independent standard normal space."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import InputError, suggest
from .distributions import Distribution, Uniform
from .distributions.from_scipy import Frozen
from .nataf import normal_correlation

MAX_INPUTS = 1000

Pairs = Mapping[tuple[str, str], float]


class Inputs:
    """Named random variables and constants.

    A variable is a fracrel distribution, a frozen scipy.stats distribution or a number.
    `correlation` holds Pearson coefficients, by pairs of names or as a matrix over the random
    variables in order; they are met through the Nataf model. `units` names each variable's unit.
    """

    def __init__(
        self,
        variables: Mapping[str, Any],
        correlation: Pairs | ArrayLike | None = None,
        units: Mapping[str, str] | None = None,
    ) -> None:
        if not isinstance(variables, Mapping):
            raise InputError("variables: expected a mapping from names to distributions")
        if len(variables) > MAX_INPUTS:
            raise InputError(f"variables: {len(variables)} is past the limit of {MAX_INPUTS}")
        self._variables = {name: _variable(name, value) for name, value in variables.items()}
        self.distributions = {
            name: value
            for name, value in self._variables.items()
            if isinstance(value, Distribution)
        }
        self.constants = {
            name: value for name, value in self._variables.items() if isinstance(value, float)
        }
        self.names = tuple(self.distributions)
        self.dimension = len(self.names)
        self.units = dict(units or {})
        for name in self.units:
            if name not in variables:
                raise InputError(f"units: unknown variable '{name}'; {suggest(name, variables)}")
        self.correlation = self._pairs(correlation)
        self._mixing = self._cholesky() if self.correlation else None

    @property
    def mixing(self) -> Array:
        """The lower triangle L for which z = L u are the inputs' own, correlated, normal scores."""
        return np.eye(self.dimension) if self._mixing is None else self._mixing

    def marginals(self, z: Array) -> Array:
        """The random inputs' values, (n, d), at their own normal scores."""
        columns = zip(self.distributions.values(), z.T, strict=True)
        return np.column_stack([value.to_physical(scores) for value, scores in columns])

    def with_uniforms(self, names: Sequence[str]) -> "Inputs":
        """These inputs, followed by independent uniform ones on (0, 1)."""
        if taken := [name for name in names if name in self._variables]:
            raise InputError(f"variable '{taken[0]}': the solver uses this name; choose another")
        added = dict.fromkeys(names, Uniform(lower=0, upper=1))
        return Inputs(self._variables | added, self.correlation, self.units) if added else self

    def to_physical(self, u: ArrayLike) -> dict[str, Array]:
        """Every input's values, constants included, at (..., d) standard normal points."""
        z = np.asarray(u, dtype=float)
        if z.shape[-1:] != (self.dimension,):
            raise InputError(f"expected points of shape (n, {self.dimension}), not {z.shape}")
        if self._mixing is not None:
            # Not BLAS, whose rounding depends on the batch: the store finds a run by its exact x.
            z = sum(
                (z[..., [k]] * column for k, column in enumerate(self._mixing.T)), 0 * z[..., :1]
            )
        scores = dict(zip(self.names, np.moveaxis(z, -1, 0), strict=True))
        return {
            name: value.to_physical(scores[name])
            if isinstance(value, Distribution)
            else np.full(z.shape[:-1], value)
            for name, value in self._variables.items()
        }

    def to_standard(self, x: Mapping[str, ArrayLike]) -> Array:
        """The inverse of `to_physical`. A point outside the inputs' support is not finite."""
        if missing := [name for name in self.names if name not in x]:
            raise InputError(f"no value for {', '.join(missing)}")
        scores = [value.to_standard(x[name]) for name, value in self.distributions.items()]
        z = np.stack(np.broadcast_arrays(*scores), axis=-1)
        if self._mixing is None:
            return z
        with np.errstate(invalid="ignore"):
            return np.asarray(z @ np.linalg.inv(self._mixing).T)

    def describe(self) -> dict[str, Any]:
        """Plain data that identifies these inputs."""
        variables = {}
        for name, value in self._variables.items():
            if isinstance(value, Distribution):
                variables[name] = value.describe()
            else:
                variables[name] = {"dist": "constant", "value": value}
            if name in self.units:
                variables[name]["unit"] = self.units[name]
        return {
            "variables": variables,
            "order": list(self.names),
            "correlation": [[*pair, value] for pair, value in self.correlation.items()],
        }

    def __repr__(self) -> str:
        correlation = f", correlation={self.correlation}" if self.correlation else ""
        units = f", units={self.units}" if self.units else ""
        return f"Inputs({self._variables}{correlation}{units})"

    def _pairs(self, correlation: Pairs | ArrayLike | None) -> dict[tuple[str, str], float]:
        """The non-zero coefficients, with pairs and their members in the variables' order."""
        if correlation is None:
            return {}
        given = correlation if isinstance(correlation, Mapping) else self._from_matrix(correlation)
        place = {name: k for k, name in enumerate(self.names)}
        found: dict[tuple[int, int], float] = {}
        for pair, value in given.items():
            if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
                raise InputError(f"correlation: {pair!r} is not a pair of two different names")
            where = f"correlation of {pair[0]} and {pair[1]}"
            for name in pair:
                if name in self.constants:
                    raise InputError(f"{where}: '{name}' is a constant")
                if name not in place:
                    hint = suggest(str(name), self.names)
                    raise InputError(f"{where}: unknown variable '{name}'; {hint}")
            if not _is_number(value) or not -1 < value < 1:
                raise InputError(f"{where}: must be a number above -1 and below 1, not {value!r}")
            i, j = sorted(place[name] for name in pair)
            if not math.isclose(found.setdefault((i, j), float(value)), value, abs_tol=1e-12):
                raise InputError(f"{where}: given twice, as {found[i, j]:g} and {value:g}")
        return {(self.names[i], self.names[j]): r for (i, j), r in sorted(found.items()) if r}

    def _from_matrix(self, correlation: ArrayLike) -> Pairs:
        size = self.dimension
        try:
            matrix = np.asarray(correlation, dtype=float)
        except (TypeError, ValueError):
            matrix = np.empty(0)
        if matrix.shape != (size, size) or not np.allclose(np.diag(matrix), 1):
            raise InputError(
                f"correlation: expected pairs of names, or a {size} by {size} matrix with ones on "
                "its diagonal"
            )
        return {
            (self.names[i], self.names[j]): float(matrix[i, j])
            for i, j in np.ndindex(size, size)
            if i != j
        }

    def _cholesky(self) -> Array:
        pearson, normal = np.eye(self.dimension), np.eye(self.dimension)
        for (first, second), value in self.correlation.items():
            i, j = self.names.index(first), self.names.index(second)
            pearson[i, j] = pearson[j, i] = value
            try:
                normal[i, j] = normal[j, i] = normal_correlation(
                    self.distributions[first], self.distributions[second], value
                )
            except InputError as error:
                raise InputError(f"correlation of {first} and {second}: {error}") from None
        for matrix, cause in (
            (pearson, "contradict each other"),
            (normal, "cannot all be met with these distributions in the Nataf model"),
        ):
            values, vectors = np.linalg.eigh(matrix)
            if values[0] < 1e-10:
                among = ", ".join(self.names[k] for k in np.flatnonzero(abs(vectors[:, 0]) > 1e-6))
                raise InputError(
                    f"correlation: the coefficients among {among} {cause} (the matrix is not "
                    f"positive definite: its least eigenvalue is {values[0]:.2g})"
                )
        return np.asarray(np.linalg.cholesky(normal), dtype=float)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _variable(name: str, value: Any) -> Distribution | float:
    if not isinstance(name, str) or not name:
        raise InputError(f"variables: a name must be text, not {name!r}")
    if isinstance(value, Distribution):
        return value
    if _is_number(value):
        if not math.isfinite(value):
            raise InputError(f"variable '{name}': a constant must be finite, not {value}")
        return float(value)
    try:
        return Frozen(value)
    except InputError as error:
        raise InputError(f"variable '{name}': {error}") from None

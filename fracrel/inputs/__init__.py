"""A study's inputs, and the map between their values and independent standard normal space."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import InputError, suggest
from ..reading.validation import about
from ..units import factor
from .correlation import Pairs, checked_pairs, mixing_matrix
from .distributions import Distribution, Uniform
from .distributions.base import is_number
from .distributions.from_scipy import Frozen
from .distributions.quantities import quantity

MAX_INPUTS = 1000

_THIN = 0.05  # a spread of the scores below which a sample cannot tell the inputs apart


class Inputs:
    """Named random variables and constants.

    A variable is a fracrel distribution, a frozen scipy.stats distribution or a constant,
    such as 50 or "50 mm".
    `correlation` holds Pearson coefficients, by pairs of names or as a matrix over the random
    variables in order; they are met through the Nataf model. `units` names each variable's unit.
    """

    system: str | None = None
    """The unit system that a case file declares, in which its results are shown."""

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
        self._variables: dict[str, Distribution | float] = {}
        self.units = dict(units or {})
        for name, given in variables.items():
            self._variables[name], unit = _variable(name, given)
            with about(f"variable '{name}'"):
                if unit and factor(unit, self.units.setdefault(name, unit)) != 1:
                    raise InputError(f"written in {unit}, but units has {self.units[name]}")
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
        for name in self.units:
            if name not in variables:
                raise InputError(f"units: unknown variable '{name}'; {suggest(name, variables)}")
        self.correlation = checked_pairs(correlation, self.names, self.constants)
        self._mixing = (
            mixing_matrix(self.correlation, self.distributions) if self.correlation else None
        )

    @property
    def discrete(self) -> tuple[str, ...]:
        """The names of the inputs that take separate values."""
        return tuple(name for name, value in self.distributions.items() if value.discrete)

    @property
    def mixing(self) -> Array:
        """The square L for which z = L u are the inputs' normal scores. It may be singular."""
        return np.eye(self.dimension) if self._mixing is None else self._mixing

    @property
    def unmixing(self) -> Array:
        """The inverse of `mixing`, but for the directions in which the scores hardly vary."""
        return np.linalg.pinv(self.mixing, _THIN / np.linalg.norm(self.mixing, 2)).astype(float)

    @property
    def tied(self) -> tuple[str, ...]:
        """The inputs that cannot move alone, since the others all but determine them."""
        lost = 1 - np.diag(self.mixing @ self.unmixing)
        return tuple(name for name, share in zip(self.names, lost, strict=True) if share > 1e-4)

    def marginals(self, z: Array) -> Array:
        """The random inputs' values, (n, d), at their own normal scores."""
        columns = zip(self.distributions.values(), z.T, strict=True)
        return np.column_stack([value.to_physical(scores) for value, scores in columns])

    def with_uniforms(self, names: Sequence[str], without: Collection[str] = ()) -> "Inputs":
        """These inputs, less some, followed by independent uniform ones on (0, 1)."""
        if taken := [name for name in names if name in self._variables]:
            raise InputError(f"variable '{taken[0]}': the solver uses this name; choose another")
        added = dict.fromkeys(names, Uniform(lower=0, upper=1))
        if not added and not without:
            return self
        kept = {name: value for name, value in self._variables.items() if name not in without}
        pairs = {pair: rho for pair, rho in self.correlation.items() if set(pair) <= set(kept)}
        units = {name: unit for name, unit in self.units.items() if name in kept}
        more = Inputs(kept | added, pairs, units)
        more.system = self.system
        return more

    def bare(self, names: Sequence[str]) -> "Inputs":
        """Some of these inputs, with no units and no correlation."""
        some = Inputs({name: self._variables[name] for name in names})
        some.units = {}
        return some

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
        free = self._mixing.any(axis=0)
        u = np.zeros_like(z)
        with np.errstate(invalid="ignore"):
            u[..., free] = z[..., free] @ np.linalg.inv(self._mixing[np.ix_(free, free)]).T
        return u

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


def _variable(name: str, value: Any) -> tuple[Distribution | float, str | None]:
    """A distribution or a constant, and the unit that it was written in."""
    if not isinstance(name, str) or not name:
        raise InputError(f"variables: a name must be text, not {name!r}")
    if isinstance(value, Distribution):
        return value, value.unit
    if is_number(value):
        if not math.isfinite(value):
            raise InputError(f"variable '{name}': a constant must be finite, not {value}")
        return float(value), None
    with about(f"variable '{name}'"):
        return quantity(value) if isinstance(value, str) else (Frozen(value), None)

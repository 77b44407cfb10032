"""A guide's margin as one quick smooth function, drawn through the runs that it needs most."""

from functools import lru_cache, partial

import numpy as np

from fracrel.arrays import Array, Indices

from ..kernels import squared_distances
from .coordinates import Coordinates
from .fitting import climb
from .values import Branching, Valued, Values, value_prior

_FEWEST = 10  # values on each side of zero; with fewer, the signs draw the outline
_NEIGHBOURS = 3  # runs of the other sign, whose distance then stands for a run's value
_FIRST, _ADDED, _ROUNDS = 90, 70, 5  # runs: at first, beside one for each input; then in each round
_STEPS = (20, 8)  # uphill, in the first rounds only: later fits are large and move little
_CLOSE = 0.003  # an error, in standard deviations of the inputs, that no study would notice
_BAND = 1.5  # likewise, the distance from the boundary over which errors matter
_STEEPEST = 3.0  # times the slope at the boundary; past it, the signs draw the outline too
_REMEMBERED = 4  # sets of points: each member of an ensemble asks for the same ones


class Outline:
    """How far a point is from the guide's boundary, roughly, in standard deviations."""

    def __init__(
        self, coordinates: Coordinates, u: Array, g: Array, rng: np.random.Generator
    ) -> None:
        u, g = u[~np.isnan(g)], g[~np.isnan(g)]
        self._coordinates, self._rng = coordinates, rng
        self._by_signs = not _spans_zero(g)
        if not self._by_signs:
            with np.errstate(all="ignore"):
                self._draw(u[np.isfinite(g)], g[np.isfinite(g)])
                self._by_signs = not self._like_a_distance(u, g)
        if self._by_signs:
            self._draw(u, _stand_ins(u, g))
        d = u.shape[1]
        self._known = lru_cache(_REMEMBERED)(lambda u: self._at(np.frombuffer(u).reshape(-1, d)))

    def _like_a_distance(self, u: Array, g: Array) -> bool:
        """Whether the values have been tamed: no height is far over the way to the other sign."""
        failed = g <= 0
        if failed.all() or not failed.any():
            return True
        safe = self._rng.choice(u[~failed], _FIRST)
        way = np.sqrt(squared_distances(safe, u[failed]).min(axis=1))
        return bool(np.quantile(np.abs(self._at(safe)) / way, 0.9) < _STEEPEST)

    def _draw(self, u: Array, g: Array) -> None:
        coordinates, rng = self._coordinates, self._rng
        prior, d = value_prior(coordinates), u.shape[1]
        chosen = rng.permutation(len(g))[: _FIRST + d]
        unit = float(np.median(np.abs(g[chosen]))) or 1.0
        parameters = prior.mean
        for turn in range(_ROUNDS + 1):
            runs = Valued(coordinates, u[chosen], g[chosen] / unit, False, unit)
            condition = partial(Values, runs, Branching.whole(len(chosen)))
            fit = condition(parameters)
            if turn < len(_STEPS):
                fit = climb(condition, fit, prior, prior.mean, _STEPS[turn])
            self._fit, self._weights, parameters = fit, fit.root.T @ fit.white, fit.parameters
            true = fit.warped(g / unit)[:, 0]
            self._slope = self._steepness(u[np.argsort(np.abs(true))[:_FEWEST]])
            errors = _errors(true / self._slope, self._at(u))
            if not len(worst := _worst(errors, chosen, rng)):
                break
            chosen = np.r_[chosen, worst]

    def __call__(self, u: Array) -> Array:
        return self._known(u.tobytes())

    def _at(self, u: Array) -> Array:
        return self._height(u) / self._slope

    def _height(self, u: Array) -> Array:
        fit, chunks = self._fit, np.array_split(u, 1 + len(u) // 200)
        parts = [fit.cross(fit.kernel.place(chunk), True) @ self._weights for chunk in chunks]
        return np.asarray(fit.level + np.concatenate(parts))

    def _steepness(self, u: Array) -> float:
        steps = 0.25 * np.eye(u.shape[1])
        rises = [2 * (self._height(point + steps) - self._height(point - steps)) for point in u]
        return float(np.median(np.linalg.norm(rises, axis=1))) or 1.0


def has_outline(g: Array) -> bool:
    """Whether a margin changes at all among the runs that answered."""
    told = g[~np.isnan(g)]
    return len(told) > _FIRST and bool(told.min() < told.max())


def _spans_zero(g: Array) -> bool:
    """Whether there are values enough on each side that has any runs."""
    return all(np.isfinite(g[side]).sum() >= min(_FEWEST, side.sum()) for side in (g <= 0, g > 0))


def _stand_ins(u: Array, g: Array) -> Array:
    """Each run's distance from those of the other sign."""
    failed, g = g <= 0, np.empty(len(g))
    for side, sign in ((failed, -1), (~failed, 1)):
        nearest = np.sort(squared_distances(u[side], u[~side]), axis=1)[:, :_NEIGHBOURS]
        distance = np.sqrt(nearest).mean(axis=1)
        g[side] = sign * (distance - distance.min())
    return g


def _errors(true: Array, drawn: Array) -> Array:
    """The outline's errors, which matter less the farther they are from the boundary."""
    errors = np.abs(drawn - true) / (1 + (np.minimum(abs(true), abs(drawn)) / _BAND) ** 2)
    return np.where(np.isfinite(errors), errors, 0.0)


def _worst(errors: Array, chosen: Indices, rng: np.random.Generator) -> Indices:
    """More runs to draw the outline through, picked by their errors."""
    errors[chosen] = 0
    if np.count_nonzero(errors > _CLOSE) < _ADDED:
        return chosen[:0]
    return rng.choice(len(errors), _ADDED, replace=False, p=errors / errors.sum())

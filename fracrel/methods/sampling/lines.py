"""Line sampling (Koutsourelakis et al. 2004): exact along one direction, random across it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from fracrel.arrays import Array, Mask, Vectorised

from .sampled import Counted, Reservoir, Sampled, Watcher, doubt_of, log_interval, next_draw

_PRECISION = 1e-3
_REFINEMENTS = 24
_FAR_LINES = 0.5
# Lines that fail at their foot show a region that lies across the direction. Sampling goes on
# until this many of them count, or for this many times the first lines.
_STRAYS, _PATIENCE = 5, 20
_ACROSS = "Too few lines have met the failures that lie across their direction."


@dataclass(frozen=True)
class Stretches:
    """The failed parts of some lines: each is on line `line`, from `start` to `end`."""

    line: NDArray[np.intp]
    start: Array
    end: Array

    @property
    def probability(self) -> Array:
        near, far, _ = self._in_lower_tail()
        return near - far

    def holds(self, positions: Array) -> Mask:
        """Whether each line has failed at its position."""
        at = positions[self.line]
        inside = self.line[(self.start <= at) & (at <= self.end)]
        return np.bincount(inside, minlength=len(positions)) > 0

    def draw(self, rng: np.random.Generator) -> Array:
        """One position in each stretch, by the normal density."""
        near, far, side = self._in_lower_tail()
        positions: Array = side * ndtri(near - rng.random(len(near)) * (near - far))
        return np.clip(positions, -38, 38)

    def _in_lower_tail(self) -> tuple[Array, Array, Array]:
        """Φ at both ends, mirrored where needed, since Φ has no digits left near 1."""
        side = np.where(self.start > 0, -1.0, 1.0)
        ends = ndtr(side * self.start), ndtr(side * self.end)
        return np.maximum(*ends), np.minimum(*ends), side


def search_lines(g: Vectorised, feet: Array, direction: Array, knots: Array) -> Stretches:
    """Where each line foot + t·direction fails, given G's sign at the rising positions `knots`.

    Every change of sign is refined; a stretch that lies wholly between two knots is missed.
    """
    grid = feet[:, None, :] + knots[:, None] * direction
    values = g(grid.reshape(-1, len(direction))).reshape(len(feet), len(knots))
    line, gap = np.nonzero(np.diff(values <= 0, axis=1, prepend=False, append=False))
    ends = np.where(gap == 0, -np.inf, np.inf)
    inner = (gap > 0) & (gap < len(knots))
    rows, pair = line[inner], np.stack([gap[inner] - 1, gap[inner]])
    ends[inner] = _roots(g, feet[rows], direction, knots[pair], values[rows, pair])
    return Stretches(line[::2], ends[::2], ends[1::2])


def _roots(g: Vectorised, feet: Array, direction: Array, t: Array, values: Array) -> Array:
    """Close (2, n) brackets by the Illinois rule, or by halving where an end is only a sign."""
    roots = t.mean(axis=0)
    live, last = np.arange(len(feet)), np.full(len(feet), -1)
    for turn in range(_REFINEMENTS):
        (a, b), (ga, gb) = t[:, live], values[:, live]
        with np.errstate(invalid="ignore", over="ignore"):
            part = ga / (ga - gb)
        # A zero or a jump at one end would hold the secant there for ever.
        secant = np.isfinite(part) & (part > 0) & (part < 1) & (turn < 8)
        roots[live] = a + np.where(secant, part, 0.5) * (b - a)
        wide = b - a > 2 * _PRECISION
        live, a, b = live[wide], a[wide], b[wide]
        if not len(live):
            break
        # Stepping a little past the root closes the bracket from its other side.
        trial = np.clip(roots[live], a + _PRECISION, b - _PRECISION)
        answers = g(feet[live] + trial[:, None] * direction)
        side = ((answers <= 0) != (values[0, live] <= 0)).astype(int)
        values[1 - side, live] *= np.where(side == last[live], 0.5, 1.0)
        t[side, live], values[side, live], last[live] = trial, answers, side
    return np.asarray(roots)


def line_sampling(
    g: Vectorised,
    point: Array,
    rng: np.random.Generator,
    *,
    max_calls: int,
    tolerance: float = 0.0,
    first: int = 100,
    knots: Array | None = None,
    watch: Watcher | None = None,
) -> Sampled:
    """Search lines parallel to `point`, a design point or a typical failure, `first` at least."""
    distance = float(np.linalg.norm(point))
    direction = point / distance
    if knots is None:
        knots = np.array([-distance - 3, 0, distance, distance + 1, distance + 3])
    counted, kept = Counted(g, max_calls), Reservoir(len(point), rng)
    result, size = Sampled(0.0, (0.0, 1.0), math.inf, 0), first
    weights, chances, strays = np.empty((3, 0))
    dearest = len(knots) + 1 + (len(knots) - 1) * _REFINEMENTS
    while counted.remaining >= dearest and (len(weights) < first or not result.within(tolerance)):
        feet, more = _feet(point, min(size, counted.remaining // dearest, 5000), rng)
        found = search_lines(counted, feet, direction, knots)
        weights = np.append(weights, more)
        missed = _missed(counted, feet, point, found, rng)
        chances = np.append(chances, np.bincount(found.line, found.probability, len(feet)) + missed)
        strays = np.append(strays, more[found.holds(np.zeros(len(feet)))])
        failed = feet[found.line] + np.outer(found.draw(rng), direction)
        kept.add(failed, found.probability * more[found.line])
        result = _weighted_mean(chances, weights, distance, counted.calls)
        if 0 < strays.sum() ** 2 < _STRAYS * strays @ strays and len(weights) < _PATIENCE * first:
            result = replace(result, doubt=result.doubt or _ACROSS)
        if watch:
            watch(result)
        size = next_draw(result, len(weights), tolerance, first // 4 + 1)
        if len(weights) < first:
            size = first - len(weights)
    return replace(result, failures=kept.failures())


def _missed(
    g: Vectorised, feet: Array, point: Array, found: Stretches, rng: np.random.Generator
) -> Array:
    """An unbiased correction for stretches between the knots, from one more run on each line."""
    distance = float(np.linalg.norm(point))
    reach = distance + 2
    t = rng.uniform(-reach, reach, len(feet))
    fails = g(feet + np.outer(t / distance, point)) <= 0
    weights = 2 * reach * np.exp(-t * t / 2) / math.sqrt(2 * math.pi)
    correction: Array = weights * (fails.astype(float) - found.holds(t))
    return correction


def _feet(point: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Where lines cross the plane through the origin, and their weights.

    Some lie as far out as the point itself, to meet failure regions in other directions.
    """
    across, square = len(point) - 1, float(point @ point)
    reach = math.sqrt(1 + square / max(across, 1))
    feet = rng.standard_normal((count, len(point)))
    feet -= np.outer(feet @ point / square, point)
    feet[rng.random(count) < _FAR_LINES] *= reach
    odds = np.exp(np.sum(feet**2, axis=1) * (1 - reach**-2) / 2 - across * math.log(reach))
    return feet, 1 / (1 - _FAR_LINES + _FAR_LINES * odds)


def _weighted_mean(chances: Array, weights: Array, distance: float, calls: int) -> Sampled:
    weights = weights / weights.sum()
    pf = min(float(weights @ chances), 1.0)
    if not pf > 0:
        return Sampled(0.0, (0.0, 1.0), math.inf, calls)
    cov = float(np.linalg.norm(weights * (chances / pf - 1)))
    effective = 1 / float(np.sum((weights * chances / pf) ** 2))
    # The roots are only so precise, however well the lines agree.
    spread = math.hypot(cov, _PRECISION * (distance + 1) / 2)
    interval = log_interval(pf, spread, effective - 1)
    return Sampled(pf, interval, cov, calls, doubt=doubt_of(effective))

"""Separate failure regions, and the design point of each, in standard normal space."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtr, ndtr, ndtri

from fracrel.arrays import Array, Mask, Vectorised
from fracrel.inputs import Inputs

from ..interface import Estimate, Failures

_MOST_REGIONS = 12
_LEAST_SHARE = 0.01
_SEARCH_POINTS = 4000


@dataclass(frozen=True)
class Region:
    """A design point, its share of pf, and its part of the failure sample if there is one."""

    point: Array
    share: float
    failures: Failures | None


def thinned(failures: Failures | None, most: int) -> Failures | None:
    """The usable part of a sample, systematically resampled if it has more points than this."""
    if failures is None:
        return None
    usable = (failures.weights > 0) & np.isfinite(failures.points).all(axis=1)
    if not usable.any():
        return None
    points, weights = failures.points[usable], failures.weights[usable]
    weights = weights / weights.sum()
    if len(points) <= most:
        return Failures(points, weights)
    kept, counts = np.unique(resample(weights, most), return_counts=True)
    return Failures(points[kept], counts / most)


def resample(weights: Array, count: int) -> NDArray[np.intp]:
    """Indices spread evenly over the cumulative weight."""
    total = np.cumsum(weights)
    return np.asarray(np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1]))


def find_regions(estimate: Estimate, failures: Failures | None) -> list[Region]:
    """The regions that hold at least 1% of pf, largest first."""
    given = estimate.design_points
    if given is not None and len(given):
        points = list(np.atleast_2d(given))
    elif failures is not None:
        points = _design_points(failures, estimate.pf, estimate.surrogate)
    else:
        return []
    if failures is None:
        tails = ndtr(-np.linalg.norm(points, axis=1)) + 1e-300
        regions = [
            Region(p, float(t), None) for p, t in zip(points, tails / sum(tails), strict=True)
        ]
    else:
        regions = _divide(failures, points)
        large = [region.point for region in regions if region.share >= _LEAST_SHARE]
        if 0 < len(large) < len(regions):
            regions = _divide(failures, large)
    return sorted(regions, key=lambda region: -region.share)


def on_steps(region: Region, inputs: Inputs) -> Region:
    """The region with its point among the failures that have its likeliest discrete values.

    The nearest failure lies on the edge of a step, where the least error gives another value.
    """
    if not inputs.discrete or region.failures is None or not region.point.any():
        return region
    u = region.failures.points[resample(region.failures.weights, _SEARCH_POINTS)]
    x = inputs.to_physical(u)
    values = np.column_stack([x[name] for name in inputs.discrete])
    states, counts = np.unique(values, axis=0, return_counts=True)
    u = u[(values == states[counts.argmax()]).all(axis=1)]
    return replace(region, point=_nearest(u[np.argsort((u**2).sum(axis=1))]).mean(axis=0))


def _divide(failures: Failures, points: list[Array]) -> list[Region]:
    """Give each failure to the nearest design point."""
    centres = np.array(points)
    nearest = np.argmax(failures.points @ centres.T - (centres**2).sum(axis=1) / 2, axis=1)
    regions = []
    for k in np.unique(nearest):
        mine = nearest == k
        share = float(failures.weights[mine].sum())
        part = Failures(failures.points[mine], failures.weights[mine] / share)
        regions.append(Region(points[k], min(share, 1.0), part))
    return regions


def _design_points(failures: Failures, pf: float, surrogate: Vectorised | None) -> list[Array]:
    """Peel off one cap of the sample after another, starting each from its likeliest point."""
    dimension = failures.points.shape[1]
    if _medians_fail(failures, pf, surrogate):
        return [np.zeros(dimension)]
    u = failures.points[resample(failures.weights, _SEARCH_POINTS)]
    u = u[np.argsort((u**2).sum(axis=1))]
    level = 0.6 * max(-float(ndtri(pf)), 0.5)
    points: list[Array] = []
    for _ in range(2 * _MOST_REGIONS):
        if len(u) < _LEAST_SHARE * _SEARCH_POINTS or len(points) == _MOST_REGIONS:
            break
        cap = _cap(u, level)
        # A few heavy points, however often resampled, do not make a region.
        distinct = len(np.unique(u[cap, 0]))
        if not points or (cap.sum() >= _LEAST_SHARE * _SEARCH_POINTS / 2 and distinct > dimension):
            point = _likeliest(u[cap])
            if surrogate is not None:
                point = _refined(point, u[cap][0], surrogate)
            if not any(_unit(point) @ _unit(other) > 0.8 for other in points):
                points.append(point)
        u = u[~cap]
    return points


def _medians_fail(failures: Failures, pf: float, surrogate: Vectorised | None) -> bool:
    """Without a surrogate: whether failures come as near the origin as they would if it failed."""
    dimension = failures.points.shape[1]
    if surrogate is not None:
        return bool(surrogate(np.zeros((1, dimension)))[0] <= 0)
    empty = chdtr(dimension, (failures.points**2).sum(axis=1).min())
    return bool(pf >= 0.5 and empty / pf < 7 * (failures.weights @ failures.weights))


def _unit(vector: Array) -> Array:
    return vector / max(float(np.linalg.norm(vector)), 1e-300)


def _cap(u: Array, level: float) -> Mask:
    """The points beyond a plane whose normal is drawn, from the first point, to their mean."""
    direction = _unit(u[0])
    for _ in range(20):
        depth = u @ direction
        # The deeper half steers, so that the edge of a neighbouring region does not.
        steering = depth >= min(np.median(depth[depth >= min(level, depth.max())]), level / 0.6)
        previous, direction = direction, _unit(u[steering].mean(axis=0))
        if direction @ previous > 0.9999:
            break
    cap: Mask = u @ direction >= level
    cap[0] = True
    return cap


def _nearest(u: Array) -> Array:
    """The first of failures sorted by radius: more of them, the more dimensions there are."""
    return u[: max(1, round(len(u) * min(1.0, 0.005 * u.shape[1] ** 2)))]


def _likeliest(u: Array) -> Array:
    """A design point from failures sorted by radius.

    In many dimensions the nearest failure is far to one side of it, so the nearest are averaged
    for a direction. The distance is that of the paraboloid about it that best underlies them.
    """
    nearest = _nearest(u)
    direction = _unit(nearest.mean(axis=0))
    depth = nearest @ direction
    aside = (nearest**2).sum(axis=1) - depth**2
    curvatures = np.linspace(-0.5, 0.5, 101)
    tips = (depth + curvatures[:, None] * aside).min(axis=1)
    tip = tips[np.argmax(tips - curvatures * aside.mean())]
    return np.asarray(direction * np.clip(tip, depth.min(), np.linalg.norm(u[0])))


def _refined(start: Array, failed: Array, surrogate: Vectorised) -> Array:
    """The nearest point of the surrogate's limit state, or the start if the search goes astray."""
    from scipy.optimize import minimize

    steps = 1e-4 * np.eye(len(start))

    def slope(u: Array) -> Array:
        ahead, behind = np.split(surrogate(np.vstack([u + steps, u - steps])), 2)
        return np.asarray((ahead - behind) / 2e-4)

    with np.errstate(all="ignore"):
        scale = float(np.linalg.norm(slope(start)))
        if not 0 < scale < np.inf:
            return start

        def depth(u: Array) -> float:
            return float(np.nan_to_num(-surrogate(u[None])[0] / scale, posinf=1, neginf=-1))

        def rise(u: Array) -> Array:
            return np.nan_to_num(-slope(u) / scale, posinf=0, neginf=0)

        found: Array = minimize(
            lambda u: (u @ u / 2, u),
            start,
            jac=True,
            method="SLSQP",
            bounds=[(value - 3, value + 3) for value in start],
            constraints={"type": "ineq", "fun": depth, "jac": rise},
            options={"maxiter": 25, "ftol": 1e-6},
        ).x
        sound = depth(found) > -0.01 and np.linalg.norm(found) < np.linalg.norm(failed) + 0.01
    return found if sound else start

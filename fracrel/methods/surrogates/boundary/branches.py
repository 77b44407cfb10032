"""Guesses at how the runs divide among the branches of a series or parallel system.

One smooth process needs hundreds of runs to follow a kink in several dimensions; a process for
each branch needs a few dozen. The guesses here are cheap, and the evidence decides among them.
"""

import numpy as np
from scipy.special import log_ndtr

from fracrel.arrays import Array, Indices

from .regression import Regression
from .values import Branching, Values

_STRAY = 3.0  # standard deviations beyond every branch, past which a run may start a new one
_MOST_OVERLAP = 4.0  # standard deviations; a branch's chance of staying clear is floored there

# Planes that touch the runs from one side, by reweighted least squares.
_STARTS = 24  # runs that a plane is grown from
_ANCHOR = 30.0  # the weight that holds a plane to its run
_TOUCHING, _CROSSING = 2.0, 4.0  # in widths: a run on a plane, and one that rules the plane out
# How closely a plane must fit, in units of G's size; a guess is made at each negative one.
_WIDTHS = (0.5, 0.3, 0.2, 0.12, 0.07, 0.04, -0.025, 0.015, 0.008, 0.004, 0.002, -0.001)


def tidy(labels: Indices, sense: int) -> Branching:
    """The same division, with branches numbered in order of appearance."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return Branching(np.argsort(np.argsort(first))[inverse], sense if len(first) > 1 else 1)


def _likeliest(fit: Values, means: Array, variances: Array, y: Array) -> Indices:
    """For each value, the branch likeliest to pass through it while the others stay clear."""
    clearance = fit.branching.sense * (means - y) / np.sqrt(variances)
    odds = -0.5 * (clearance**2 + np.log(variances))
    odds -= log_ndtr(np.maximum(clearance, -_MOST_OVERLAP))
    labels: Indices = odds.argmax(axis=1)
    return labels


def extended(regression: Regression, u: Array, g: Array) -> list[Branching]:
    """The division with new runs on their likeliest branches and, if they fit none, on new ones."""
    old = regression.fit.branching
    means, variances = regression.branches(u)
    variances = variances + regression.noise
    y = regression.fit.warped(g)
    labels = _likeliest(regression.fit, means, variances, y)
    guesses = [tidy(np.r_[old.labels, labels], old.sense)]
    each = np.arange(len(y))
    miss = (means - y)[each, labels] / np.sqrt(variances[each, labels])
    sense = old.sense if old.count > 1 else int(np.sign(miss[np.abs(miss).argmax()]))
    strays = sense * miss > _STRAY
    if strays.any():
        guesses.append(tidy(np.r_[old.labels, np.where(strays, old.count + each, labels)], sense))
    return guesses


def relabelled(fit: Values) -> Branching:
    """The division with each run on the branch that best predicts it without it."""
    labels, each = fit.branching.labels, np.arange(len(fit.y))
    member = (labels[:, None] == np.arange(fit.branching.count)).astype(float)
    explained = fit.covariance @ fit.root.T
    means = fit.level + explained @ (fit.white[:, None] * member)
    variances = np.maximum(
        fit.covariance.diagonal()[:, None] - explained**2 @ member, fit.kernel.noise
    )
    variances[each, labels] = 1 / (fit.root**2).sum(axis=0)
    means[each, labels] = fit.y - variances[each, labels] * (fit.root.T @ fit.white)
    return tidy(_likeliest(fit, means, variances, fit.warped(fit.runs.g)), fit.branching.sense)


def peeled(x: Array, g: Array, rng: np.random.Generator) -> list[Branching]:
    """Divisions by planes that touch many runs from one side, the most promising first."""
    n, p = len(x), x.shape[1] + 1
    design = np.c_[np.ones(n), x]
    products = (design[:, :, None] * design[:, None]).reshape(n, -1)
    anchors = np.tile(rng.permutation(n)[:_STARTS], 2)
    starts = np.arange(len(anchors))
    senses = np.where(starts < len(anchors) / 2, 1, -1)
    ranks = ((x[anchors, None] - x) ** 2).sum(axis=2).argsort(axis=1).argsort(axis=1)
    weights = np.exp(-((ranks / p) ** 2)) + 1e-3
    guesses = []
    for width in _WIDTHS:
        weights[starts, anchors] = _ANCHOR
        gram = (weights @ products).reshape(-1, p, p) + 1e-7 * np.eye(p)
        planes = np.linalg.solve(gram, ((weights * g) @ design)[:, :, None])[:, :, 0]
        gaps = senses[:, None] * (planes @ design.T - g) / abs(width)
        # A run on the wrong side of a plane keeps its full weight.
        weights = 1 / (1 + np.maximum(gaps, 0) ** 2) ** 2
        if width < 0:
            clear = gaps.min(axis=1) > -_CROSSING
            for sense in (1, -1):
                surplus, labels = _cover(gaps[(senses == sense) & clear], p)
                if surplus > 1 and labels.any():
                    # Roughly the log odds against so many runs falling in the band by chance.
                    guesses.append((surplus * -np.log(-2 * _TOUCHING * width), tidy(labels, sense)))
    return [guess for _, guess in sorted(guesses, key=lambda pair: -pair[0])]


def _cover(gaps: Array, needed: int) -> tuple[int, Indices]:
    """Runs by their plane, with the rest together, and how many more fit than had to."""
    labels = np.full(gaps.shape[1], -1)
    touching, surplus = np.abs(gaps) < _TOUCHING, 0
    while len(gaps) and (counts := touching.sum(axis=1)).max() > needed:
        taken = touching[counts.argmax()].copy()
        labels[taken] = labels.max() + 1
        touching &= ~taken
        surplus += int(taken.sum()) - needed
    labels[labels < 0] = labels.max() + 1
    return surplus, labels

"""Growth at the mean rate of the load, by the Runge–Kutta pair of Dormand and Prince (1980).

The independent variable is the sum of the logarithms of the sizes, not the cycles, so that the
cost does not depend on the life and nothing becomes infinite as the crack runs away. Each sample
has its own step.
"""

import numpy as np

from fracrel.arrays import Array, Mask

from ..fracture.geometries.base import UnitK
from .crack import Crack
from .track import Track

_STAGES = [
    np.array(weights)
    for weights in (
        [1 / 5],
        [3 / 40, 9 / 40],
        [44 / 45, -56 / 15, 32 / 9],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    )
]
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_STOPPED = 1e-100
"""Stands for no growth at all, in ln(size) per cycle."""


def _dense_output() -> Array:
    """The weight of each stage in the powers 1 to 4 of the interpolant of Shampine (1986)."""
    whole, first, last = np.append(_STAGES[-1], 0), np.eye(7)[0], np.eye(7)[-1]
    bubble = np.array(
        [
            -12715105075 / 11282082432, 0, 87487479700 / 32700410799, -10690763975 / 1880347072,
            701980252875 / 199316789632, -1453857185 / 822651844, 69997945 / 29380423,
        ]
    )  # fmt: skip
    square, cube = 3 * whole - 2 * first - last, first + last - 2 * whole
    return np.array([first, square + bubble, cube - 2 * bubble, bubble])


def _misfits(stages: list[int]) -> Array:
    """Weights on the stages that give what a cubic through those listed leaves unexplained."""
    at = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])[stages]
    weights = np.zeros((len(stages) - 4, 7))
    weights[:, stages] = np.linalg.svd(np.vander(at, 4).T)[2][4:]
    return weights


_DENSE = _dense_output()
# With two tips the second stage is too crude a guess at the shape to be of use.
_ROUGHNESS = {1: _misfits([0, 1, 2, 3, 4, 6]), 2: _misfits([0, 2, 3, 4, 6])}


def integrate(crack: Crack, size: Array, accuracy: float) -> Track:
    """Grow each crack until it fails or stops, with `accuracy` the relative error of a step."""
    track = Track(crack, size, degree=4)
    samples = np.arange(size.shape[1])
    state = np.vstack([np.log(size), np.zeros(len(samples))])
    slope, unit = _slope(crack, state)
    excess = crack.excess(size, unit)
    track.life[(excess < 0) & _stopped(slope)] = np.inf
    track.life[np.isnan(excess) | ((excess < 0) & np.isnan(slope[-1]))] = np.nan
    going = (excess < 0) & (track.life == 0)
    longest = crack.geometry.stride * len(size)
    length = np.full(len(samples), min(0.4, longest))
    shortest, nearness = 1e-8, np.log(crack.instability(unit))

    while going.any():
        if not going.all():
            crack, samples, length = crack.take(going), samples[going], length[going]
            state, slope, nearness = state[:, going], slope[:, going], nearness[going]
        # Ending just past the ligament keeps the kink there out of the step.
        room = ((np.log(crack.ends) - state[:-1]) / slope[:-1]).min(axis=0)
        length = np.minimum(length, room * (1 + 1e-3 * (len(size) - 1)) + 1e-9)
        stages, ahead, unit = _stages(crack, state, slope, length)

        relative = _error(stages, length, ahead[-1]) / accuracy
        # A tip that slides along a threshold, on and off, would otherwise take steps without end.
        shortest = min(1.1 * shortest, 2e-3)
        forced = length <= shortest
        stopped = forced & _stopped(stages).any(axis=0)
        taken = ((relative <= 1) | forced) & ~stopped
        excess = crack.excess(np.exp(ahead[:-1]), unit)
        broken = taken & np.isnan(excess + ahead[-1])
        taken &= ~broken

        step = np.concatenate([state[None], length * _weighted(_DENSE, stages)])
        if taken.all():
            track.add(samples, step)
            state, slope = ahead, stages[-1]
        else:
            track.add(samples[taken], step[..., taken])
            state, slope = np.where(taken, ahead, state), np.where(taken, stages[-1], slope)
        track.life[samples[stopped]], track.life[samples[broken]] = np.inf, np.nan
        going = ~(stopped | broken | (taken & (excess >= 0)))
        # The law's own instability is a kink too, and ln K runs nearly straight towards it.
        nearer = np.log(crack.instability(unit))
        approach = np.maximum(nearer - nearness, 0)
        nearness = np.where(taken, nearer, nearness)
        change = np.clip(np.fmin(0.85 * relative**-0.2, -1.001 * nearness / approach), 1e-3, 4)
        change = np.where(relative < 1e3, change, 0.2)
        length = np.minimum(np.maximum(length * change, shortest), longest)
    return track.close()


def _stages(crack: Crack, state: Array, slope: Array, length: Array) -> tuple[Array, Array, UnitK]:
    """The seven slopes of a step, and the state and K at its end."""
    stages = np.empty((7, *state.shape))
    stages[0] = slope
    for index, weights in enumerate(_STAGES, 1):
        ahead = state + length * _weighted(weights, stages[:index])
        stages[index], unit = _slope(crack, ahead)
    return stages, ahead, unit


def _error(stages: Array, length: Array, cycles: Array) -> Array:
    """A step's error in the logarithms of the sizes, or relative to the cycles so far."""
    error = np.abs(length * _weighted(_ERROR, stages))
    # The pair's own estimate can be a hundred times too low across a threshold or a knee. Those
    # show as a slope that no cubic fits, either as it is or in logarithms.
    weights, slopes = _ROUGHNESS[len(error) - 1], stages[:, -1]
    misfits = np.abs(weights @ np.log(slopes)) * slopes[0], np.abs(weights @ slopes)
    misfit = np.minimum(*(parts.sum(axis=0) for parts in misfits))
    error[-1] = np.maximum(error[-1], 0.1 * misfit * length) / np.abs(cycles)
    return np.asarray(error.max(axis=0))


def _slope(crack: Crack, state: Array) -> tuple[Array, UnitK]:
    size = np.exp(state[:-1])
    unit = crack.intensities(size)
    slope = np.ones_like(state)
    np.maximum(crack.growth(size, unit), _STOPPED, out=slope[:-1])
    slope /= slope[:-1].sum(axis=0)
    return slope, unit


def _stopped(slopes: Array) -> Mask:
    return slopes[..., -1, :] > 0.1 / _STOPPED


def _weighted(weights: Array, stages: Array) -> Array:
    return (weights @ stages.reshape(len(stages), -1)).reshape(
        *weights.shape[:-1], *stages.shape[1:]
    )

"""Rainflow counting (ASTM E1049), by the four-point rule. Cycles are pairs of positions."""

import numpy as np

from fracrel.arrays import Array

from ..samples import Index


def count_repeating(history: Array) -> tuple[Array, Array]:
    """The peak and valley of each cycle of a history that repeats, in the order of the peaks.

    Counting from the highest peak round to it again closes every cycle.
    """
    top = int(np.argmax(history))
    positions = (top + np.arange(len(history) + 1)) % len(history)
    closed, residue = count_cycles(history[positions])
    ends = positions[np.concatenate([closed, residue[: len(residue) // 2 * 2].reshape(-1, 2)])]
    falling = history[ends[:, 0]] > history[ends[:, 1]]
    peaks, valleys = np.where(falling, ends.T, ends.T[::-1])
    order = np.argsort(peaks)
    return history[peaks[order]], history[valleys[order]]


def count_cycles(history: Array) -> tuple[Index, Index]:
    """The (n, 2) closed cycles, and the reversals left over, between which lie half cycles."""
    left = reversals(history)
    closed = []
    # Whole-array sweeps close most cycles; the stack keeps the time linear for the rest.
    while len(left) > 3:
        spans = np.abs(np.diff(history[left]))
        inner = 1 + np.flatnonzero((spans[1:-1] < spans[:-2]) & (spans[1:-1] <= spans[2:]))
        if len(inner) < len(left) / 20:
            break
        closed.append(np.column_stack([left[inner], left[inner + 1]]))
        left = np.delete(left, np.concatenate([inner, inner + 1]))
    values = history[left].tolist()
    stack: list[int] = []
    pairs: list[int] = []
    for latest, value in enumerate(values):
        while len(stack) >= 3:
            first, second, third = values[stack[-3]], values[stack[-2]], values[stack[-1]]
            if abs(third - second) > min(abs(second - first), abs(value - third)):
                break
            pairs += stack[-2:]
            del stack[-2:]
        stack.append(latest)
    return np.concatenate([*closed, left[pairs].reshape(-1, 2)]), left[stack]


def reversals(history: Array) -> Index:
    """The positions of the peaks, the valleys and the two ends."""
    moved = np.flatnonzero(np.diff(history, prepend=np.nan) != 0)
    rising = np.diff(history[moved]) > 0
    keep = np.ones(len(moved), dtype=bool)
    keep[1:-1] = rising[1:] != rising[:-1]
    return moved[keep]

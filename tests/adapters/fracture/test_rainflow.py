from collections import Counter
from itertools import pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from fracrel_adapters.fracture.loads.rainflow import count_cycles, count_repeating


def counted(history):
    history = np.array(history, dtype=float)
    closed, residue = count_cycles(history)
    cycles = Counter()
    for pairs, count in (history[closed], 1), (pairwise(history[residue]), 0.5):
        for first, second in pairs:
            cycles[abs(second - first), (first + second) / 2] += count
    return cycles


def three_point(history):
    """Section 5.4.4 of ASTM E1049, step by step."""
    points = [value for i, value in enumerate(history) if i == 0 or value != history[i - 1]]
    inner = zip(points, points[1:], points[2:], strict=False)
    points = [points[0], *(b for a, b, c in inner if (b - a) * (c - b) < 0), points[-1]]
    cycles, stack = Counter(), []
    for point in points:
        stack.append(point)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            whole = len(stack) > 3
            cycles[abs(stack[-2] - stack[-3]), (stack[-2] + stack[-3]) / 2] += 1 if whole else 0.5
            del stack[-3 : -1 if whole else -2]
    for first, second in pairwise(stack):
        cycles[abs(second - first), (first + second) / 2] += 0.5
    return cycles


def test_the_example_of_astm_e1049():
    halves = dict.fromkeys([(3, -0.5), (4, -1), (8, 1), (9, 0.5), (8, 0), (6, 1)], 0.5)
    assert counted([-2, 1, -3, 5, -1, 3, -4, 4, -2]) == halves | {(4, 1): 1}


def test_a_repeating_history_keeps_its_peaks_in_order():
    peaks, valleys = count_repeating(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2]))
    assert (peaks.tolist(), valleys.tolist()) == ([1, 5, 3, 4], [-2, -4, -1, -3])


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(-6, 6), min_size=2, max_size=120).filter(lambda h: len(set(h)) > 1))
def test_any_history_is_counted_as_the_standard_counts_it(history):
    assert counted(history) == three_point(history)
    top = history.index(max(history))
    peaks, valleys = count_repeating(np.array(history, dtype=float))
    closed = Counter(zip(peaks - valleys, (peaks + valleys) / 2, strict=True))
    assert closed == three_point(history[top:] + history[: top + 1])


def test_a_long_spiral_which_closes_one_cycle_at_a_time():
    amplitudes = np.abs(np.arange(-20_000, 20_001)) + 1.0
    peaks, valleys = count_repeating(amplitudes * (-1) ** np.arange(len(amplitudes)))
    assert len(peaks) == 20_000
    assert np.sum(peaks - valleys) == amplitudes[:-1].sum()

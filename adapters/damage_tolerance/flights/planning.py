"""The times of inspection that keep the risk of a single flight under a limit."""

from collections.abc import Sequence

from fracrel.arrays import Array

from ..inspections import Inspection
from .history import History

MOST_PLANNED = 60

_STRIDES = 40  # over the whole life, in search of the next flight that is over the limit
_CLOSE = 0.002  # of the flights flown: the risk changes less in that than a sample can tell


def latest_times(
    history: History, weights: Array, inspection: Inspection, limit: float, target: int
) -> tuple[Sequence[int], bool]:
    """Each as late as a weighted sample of parts allows, and whether they reach the target."""

    def over(flight: int) -> bool:
        failing, flying = history.single_flight(flight)
        return bool(weights @ failing > limit * (weights @ flying))

    times: list[int] = []
    stride = max(target // _STRIDES, 1)
    while not over(low := history.flown + 1):
        while not over(high := min(low + stride, target)):
            if high == target:
                return times, True
            low = high
        while high - low > max(1, _CLOSE * low):
            middle = (low + high) // 2
            low, high = (low, middle) if over(middle) else (middle, high)
        if len(times) == MOST_PLANNED:
            break
        times.append(low)
        history.fly(low)
        history.inspect([inspection])
    return times, False

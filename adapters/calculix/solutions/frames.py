"""Choosing the increments or modes that an output means."""

import math
from typing import TYPE_CHECKING

from ...command.errors import Unreadable
from ..decks.analysis import Step
from ..results import Block
from ..results.dat import OF_MODES
from .solution import Solution

if TYPE_CHECKING:
    from .outputs import Result

_SAME_TIME = 1e-5  # The .sta and .frd files give times to six digits.


def chosen_frames(wanted: "Result", found: list[Block], solution: Solution) -> list[list[Block]]:
    """Of one result's tables, those of each increment or mode that is asked for."""
    steps = _steps(wanted, found, solution)
    numbers = {step.number for step in steps}
    chosen = [block for block in found if block.step in numbers]
    if not chosen:
        raise Unreadable(_elsewhere(wanted, found, steps[-1], solution.end(steps[-1])))
    if wanted.nodal_diameter is not None:
        chosen = [block for block in chosen if block.nodal_diameter == wanted.nodal_diameter]
        if not chosen:
            raise Unreadable(f"no mode has the nodal diameter {wanted.nodal_diameter}")
    if found[0].name in OF_MODES:
        lowest = found[0].name == "buckling factor" and wanted.pick == "only"
        return [[block] for block in _of_mode(wanted.mode or (1 if lowest else None), chosen)]
    if wanted.mode:
        if not solution.has_true_modes(steps[-1]):
            raise Unreadable(
                "CalculiX did not find the true buckling modes; scale the step's load so that the "
                "lowest factor is between 1 and 10, and give *BUCKLE an accuracy of 1e-8"
            )
        return _frames(_of_mode(wanted.mode, chosen))
    frames = _frames([block for block in chosen if block.mode is None])
    if not frames or steps[-1].has("*FREQUENCY", "*COMPLEXFREQUENCY"):
        raise Unreadable(f"step {steps[-1].number} gives only modes, of no set size; name a mode")
    if wanted.time == "all":
        return frames
    if wanted.time is not None:
        return [_at_time(wanted.result, wanted.time, frames)]
    if steps[-1].has("*STEADYSTATEDYNAMICS") and len(frames) > 1:
        kind = "frequencies" if steps[-1].is_harmonic else "times"
        raise Unreadable(f'set time to one of the {kind} {_times(chosen)}, or to "all"')
    end = None if steps[-1].finds_modes else solution.end(steps[-1])
    if end is not None and not math.isclose(frames[-1][0].time, end, rel_tol=_SAME_TIME):
        raise Unreadable(_elsewhere(wanted, found, steps[-1], end))
    return frames[-1:]


def _steps(wanted: "Result", found: list[Block], solution: Solution) -> list[Step]:
    """Unless one is named, the last step that gives such results, or all that have times."""
    analysis = solution.analysis
    if wanted.step is not None:
        return [analysis.step(wanted.step)]
    if found[0].name in OF_MODES:
        return [analysis.step(found[-1].step)]
    steps = [step for step in analysis.steps if step.finds_modes == bool(wanted.mode)]
    if not steps:
        raise Unreadable(
            "the deck has no *FREQUENCY or *BUCKLE step, so it has no mode"
            if wanted.mode
            else "every step finds modes, which have no set size; name a mode, or a *BUCKLE "
            "step for the state under its load"
        )
    if wanted.time is None or steps[-1].is_harmonic:
        return steps[-1:]
    return [step for step in steps if not step.is_harmonic]


def _of_mode(mode: int | None, blocks: list[Block]) -> list[Block]:
    chosen = [block for block in blocks if mode in (None, block.mode)]
    if not chosen:
        held = ", ".join(dict.fromkeys(str(block.mode) for block in blocks if block.mode))
        raise Unreadable(f"step {blocks[0].step} has no mode {mode}; it has {held or 'none'}")
    return chosen


def _frames(blocks: list[Block]) -> list[list[Block]]:
    frames: dict[int, list[Block]] = {}
    for block in blocks:
        frames.setdefault(block.frame, []).append(block)
    return list(frames.values())


def _at_time(result: str, time: float, frames: list[list[Block]]) -> list[Block]:
    close = [frame for frame in frames if math.isclose(frame[0].time, time, rel_tol=_SAME_TIME)]
    if not close:
        times = _times([frame[0] for frame in frames])
        raise Unreadable(f"{result} is not given at time {time:g}; set time to {times}")
    nearest = min(abs(frame[0].time - time) for frame in close)
    close = [frame for frame in close if abs(frame[0].time - time) == nearest]
    if len({tuple(block.text for block in frame) for frame in close}) > 1:
        steps = ", ".join(dict.fromkeys(str(frame[0].step) for frame in close))
        raise Unreadable(
            f"{result} has several tables at time {time:g}, in step {steps}; "
            "name a step in place of the time"
        )
    return close[-1]


def _elsewhere(wanted: "Result", found: list[Block], step: Step, end: float | None) -> str:
    """An earlier table must not stand in for the one that is asked for."""
    steps = ", ".join(dict.fromkeys(str(block.step) for block in found))
    if end is None or wanted.is_of_modes:
        return f"{wanted.result} is not given in step {step.number}; set step to {steps}"
    return (
        f"{wanted.result} is not given at time {end:g}; set time to {_times(found)} or step to "
        f"{steps}, or ask for it at the end of step {step.number}"
    )


def _times(blocks: list[Block]) -> str:
    return ", ".join(list(dict.fromkeys(f"{block.time:.7g}" for block in blocks))[-12:])

"""How a study's runs ended."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import median

from ..outcomes import Crash, Sign
from ..result.wording import Table, counted, number
from ..solver.units import StudyUnits, with_unit
from ..store.database import Run
from ..store.records import StudyRecord
from .page import Block

_MOST_LISTED = 500
_MOST_REASONS = 5
_MOST_OUTPUTS = 6
_REASON_LENGTH = 600


def summary(runs: Sequence[Run], calls: int) -> list[Block]:
    """A count by kind, the solver's time, and the reasons for crashes."""
    if len(runs) < calls:
        text = (
            f"The solver was sampled in bulk, {calls:,} times. The store keeps "
            f"{len(runs):,} of those runs one by one."
        )
    else:
        valued = sum(math.isfinite(run.outcome.number) or bool(run.outcome.rule) for run in runs)
        crashed = sum(isinstance(run.outcome.g, Crash) for run in runs)
        signs = len(runs) - valued - crashed
        text = (
            f"Of {counted(len(runs), 'run')}, {valued or 'none'} gave a value, "
            f"{signs or 'none'} gave only a sign and {crashed or 'none'} crashed."
        )
        if times := [run.seconds for run in runs if run.seconds is not None]:
            text += (
                f" The solver took {_duration(sum(times))} in all, and typically "
                f"{_duration(median(times))} a run."
            )
    return [text if calls else None, _crashes(runs)]


def _duration(seconds: float) -> str:
    for size, unit in ((3600, "h"), (60, "min"), (1, "s")):
        if seconds >= size:
            return f"{number(seconds / size, 2)} {unit}"
    return f"{number(seconds * 1000, 2)} ms"


def _crashes(runs: Sequence[Run]) -> Table:
    reasons = Counter(run.outcome.g.reason for run in runs if isinstance(run.outcome.g, Crash))
    rows = [
        [reason if len(reason) <= _REASON_LENGTH else reason[:_REASON_LENGTH] + " …", f"{count:,}"]
        for reason, count in reasons.most_common(_MOST_REASONS)
    ]
    more = len(reasons) - len(rows)
    caption = f"The store holds {counted(more, 'more reason')}." if more else ""
    return Table(["Reason for the crash", "Runs"], rows, caption)


def listing(runs: Sequence[Run], record: StudyRecord, units: StudyUnits) -> Table | None:
    """The first runs in order, with their random inputs and their outputs that are numbers."""
    if not runs:
        return None
    shown = runs[:_MOST_LISTED]
    names = record.description["inputs"]["order"]
    scalars = (
        key
        for run in shown
        for key, value in run.outcome.outputs.items()
        if isinstance(value, float)
    )
    every_output = list(dict.fromkeys(scalars))
    outputs = {key: units.outputs.get(key) for key in every_output[:_MOST_OUTPUTS]}
    rows = [
        [
            str(position),
            cell(units.convert(run.outcome.g, units.g)),
            *(cell(run.x[name]) for name in names),
            *(
                cell(units.convert(run.outcome.outputs.get(key), unit))
                for key, unit in outputs.items()
            ),
        ]
        for position, run in enumerate(shown, 1)
    ]
    labels = [with_unit(name, units.inputs.get(name)) for name in names]
    labels += [
        units.heading(f"{key} out" if key in names else key, unit) for key, unit in outputs.items()
    ]
    cut = f"These are the first {len(shown)} of {len(runs):,}. " if len(shown) < len(runs) else ""
    if more := len(every_output) - len(outputs):
        cut += f"The runs have {counted(more, 'more output')}. "
    caption = f"{cut}The command fracrel export writes the runs that the store keeps one by one."
    return Table(["Run", units.heading("G", units.g), *labels], rows, caption)


def cell(value: object) -> str:
    """G or an output of a run, if it is a single value."""
    if isinstance(value, str):
        return value
    if isinstance(value, Sign):
        return value.name
    if isinstance(value, Crash):
        return "crashed"
    return number(value, 5) if isinstance(value, float | int) else ""

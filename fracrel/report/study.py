"""The sections of a study's report: the answer first, then the evidence for it."""

from collections.abc import Sequence
from dataclasses import replace

from ..result import Result, plots
from ..result.curves import curve_charts, curve_tables
from ..result.estimates import estimate_tables
from ..result.margins import guide_sentence, margin_points, margins_table
from ..result.wording import (
    Table,
    Verdict,
    counted,
    design_table,
    percent,
    variants_table,
    verdict,
)
from ..store.records import StudyRecord
from . import record as on_record
from . import runs as on_runs
from .page import Section, render
from .sensitivity import sensitivity_table

_SCOPE = (
    "Failure is G ≤ 0. The interval covers the error of computing pf for the inputs and the model "
    "listed below. It does not cover error in those inputs or in that model."
)
_MOST_COLUMNS = 7
_STATES = {
    "running": "The study is still running.",
    "waiting": "The study is waiting for the results of runs.",
    "interrupted": "The study was interrupted. Run it again, and it resumes.",
}


def study_page(record: StudyRecord, others: Sequence[StudyRecord] = ()) -> str:
    """The report of one stored study, which lists the others of its folder."""
    runs, units = record.runs(), record.units()
    finished = record.state == "finished" and record.result is not None
    result = Result.from_dict(record.result) if finished and record.result else None
    if result is None:
        sections = [
            Section("", [_unfinished(record, len(runs))]),
            Section("Runs", on_runs.summary(runs, len(runs))),
        ]
    else:
        sections = [
            Section("", [verdict(result), variants_table(result), _SCOPE]),
            Section("Margins", [margins_table(result), margin_points(result)]),
            Section("Further estimates", estimate_tables(result)),
            Section("pf against a level", [*curve_charts(result), *curve_tables(result)]),
            _convergence(result, record),
            Section("Runs", [result.limit_state, *on_runs.summary(runs, result.calls)]),
            _drivers(result, record),
            Section("From the model", [_outputs(result), *plots.model_charts(result)]),
        ]
    sections += [
        Section("Inputs", on_record.inputs(record.description["inputs"], units, result)),
        Section("Inputs from data", [_beyond(result), *result.probability_plots] if result else []),
        Section(
            "Model", [Table((), list(result.model.items()))] if result and result.model else []
        ),
        Section("Solver settings", [on_record.settings(record.description)]),
        Section("Record", [on_record.provenance(record, result)]),
        Section("Other studies in this folder", [on_record.others(record, others)]),
        Section("List of runs", [on_runs.listing(runs, record, units)], folded=True),
    ]
    subtitle = on_record.subtitle(f"Reliability study · {on_record.when(record)}", units)
    return render(record.label or record.folder.stem, sections, subtitle)


def _unfinished(record: StudyRecord, runs: int) -> Verdict:
    sentences = [
        _STATES.get(record.state, "The study stopped before it had an answer."),
        f"It has {counted(runs, 'run')} so far.",
    ]
    cause = [record.message] if record.state == "stopped" and record.message else []
    return Verdict("bad", "Not finished: there is no answer yet", sentences, cause)


def _convergence(result: Result, record: StudyRecord) -> Section:
    low, high = result.interval
    asked = f"The study asked for ±{percent(record.description['tolerance'])}"
    if 0 < low < high < 10 * result.pf:
        reach = f"−{percent(1 - low / result.pf)} to +{percent(high / result.pf - 1)}"
        asked += f", and the interval reaches from {reach} of pf"
    changes = [[f"{t.calls:,}", t.phase, t.reason] for t in result.transitions]
    return Section(
        "Convergence",
        [
            f"The method is {result.method}." + (f" {asked}." if low < high else ""),
            guide_sentence(result),
            plots.convergence(result),
            Table(["After calls", "Changed to", "Why"], changes),
        ],
    )


def _drivers(result: Result, record: StudyRecord) -> Section:
    chart = plots.importance(result)
    caption = "The shares sum to 100%. For one flat limit state they are FORM's α²."
    return Section(
        "What drives failure",
        [
            chart and replace(chart, caption=caption),
            design_table(result),
            sensitivity_table(result, record.description),
        ],
    )


def _beyond(result: Result) -> Table | None:
    rows = [[name, percent(share)] for name, share in result.beyond_data.items()]
    caption = "The failures in which the input lies outside the range of its data."
    return Table(["Input", "Share of pf beyond the data"], rows, caption) if rows else None


def _outputs(result: Result) -> Table | None:
    names = dict.fromkeys(name for outputs in result.outputs.values() for name in outputs)
    units = result.study_units
    rows = [
        [label, *(on_runs.cell(units.convert(outputs.get(n), units.outputs.get(n))) for n in names)]
        for label, outputs in result.outputs.items()
    ]
    caption = "The solver's outputs."
    labels = [units.heading(name, units.outputs.get(name)) for name in names]
    if len(names) > _MOST_COLUMNS:
        columns = list(zip(["Output", *labels], *rows, strict=True))
        return Table(columns[0], columns[1:], caption)
    return Table(["Run", *labels], rows, caption) if names else None

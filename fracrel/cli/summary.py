"""A result in a few lines, or as JSON."""

from ..reading.saving import strict_json
from ..result import Result, wording
from ..result.curves import curve_tables
from ..result.estimates import estimate_tables
from ..result.margins import guide_sentence, margins_table
from .display import say, table

_MOST_INPUTS = 5


def show(result: Result) -> None:
    """The answer first, then what it rests on, then every warning."""
    stored = result.calls - result.new_calls
    calls = [f"{result.calls:,}"]
    calls += [f"{stored:,} from the store"] * (stored > 0)
    calls += [f"{result.crashes:,} crashed"] * (result.crashes > 0)
    rows = [
        ("pf", _probability(result)),
        ("beta", f"{result.beta:.2f}"),
        ("calls", ", ".join(calls)),
        ("method", f"{result.method}, seed {result.seed}"),
    ]
    rows += [("noise in G", wording.noise(result))] * (result.noise > 0)
    rows += [(f"pf {label}", _probability(other)) for label, other in result.variants.items()]
    table((), rows)
    if result.design_points and result.importance:
        point, units = result.design_points[0], result.study_units.inputs
        ranked = sorted(result.importance.items(), key=lambda item: -item[1])[:_MOST_INPUTS]
        rows_by_input = [
            (name, wording.percent(share), wording.amount(point[name], units.get(name)))
            for name, share in ranked
            if name in point
        ]
        say()
        table(("input", "importance", "design point"), rows_by_input)
    for label, outputs in result.outputs.items():
        words = [f"{name} = {value}" for name, value in outputs.items() if isinstance(value, str)]
        if words and label != "medians":
            say(f"\n{label.capitalize()}: {', '.join(words)}")
    for each in filter(
        None, (margins_table(result), *estimate_tables(result), *curve_tables(result))
    ):
        say(f"\n{each.caption}")
        table(each.header, each.rows)
    if sentence := guide_sentence(result):
        say(f"\n{sentence}")
    verdict = wording.verdict(result)
    say(f"\n{verdict.headline}.")
    for warning in verdict.warnings:
        say(f"warning: {warning}")


def as_json(result: Result) -> str:
    """One object, in which a number that is not finite is null."""
    return strict_json(_answer(result))


def _answer(result: Result) -> dict[str, object]:
    fields = (
        "pf beta interval calls crashes converged method seed new_calls crash_share noise "
        "warnings design_points importance sensitivity units model outputs curves estimates "
        "input_units output_units g_unit unit_system margins fails guide"
    )
    return {name: getattr(result, name) for name in fields.split()} | {
        "transitions": [vars(transition) for transition in result.transitions],
        "variants": {label: _answer(other) for label, other in result.variants.items()},
    }


def _probability(result: Result) -> str:
    low, high = result.interval
    interval = "no interval" if low == high else f"95% interval {wording.span(result.interval)}"
    return f"{wording.probability(result.pf)}  ({interval})"

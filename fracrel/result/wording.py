"""A result in plain words and small tables, for the report and for notebooks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import Result

_MOST_POINTS = 4


@dataclass(frozen=True)
class Table:
    """Rows of text. A column with nothing under its heading is left out."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""

    def __post_init__(self) -> None:
        if self.header and self.rows:
            kept = [k for k in range(len(self.header)) if any(row[k] != "" for row in self.rows)]
            object.__setattr__(self, "header", [self.header[k] for k in kept])
            object.__setattr__(self, "rows", [[row[k] for k in kept] for row in self.rows])


@dataclass(frozen=True)
class Verdict:
    """Whether to trust an answer: `level` is "good", "caution" or "bad"."""

    level: str
    headline: str
    sentences: Sequence[str] = ()
    warnings: Sequence[str] = ()
    figures: Sequence[tuple[str, str]] = ()


def probability(value: float) -> str:
    """Three digits, or as many as show that it is not 1."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    if 0.999 < value < 1:
        return f"{value:.{1 - math.floor(math.log10(1 - value))}f}"
    if value >= 0.01:
        return f"{value:#.3g}"
    return _short_power(f"{value:.2e}")


def span(interval: tuple[float, float]) -> str:
    """An interval of probabilities. FORM and SORM have none, and give both ends alike."""
    return "none" if interval[0] == interval[1] else " to ".join(map(probability, interval))


def number(value: float, digits: int = 4) -> str:
    """A physical value."""
    if 10 ** (digits - (digits > 4)) <= abs(value) < 1e7:
        return f"{float(f'{value:.{digits}g}'):,.0f}"
    return _short_power(f"{value:.{digits}g}") if not math.isnan(value) else "none"


def percent(share: float) -> str:
    """A share, never rounded to nothing."""
    return "< 0.1%" if 0 < share < 0.0005 else f"{share:.{0 if share >= 0.095 else 1}%}"


def amount(value: float, unit: str | None, digits: int = 4) -> str:
    """A physical value with its unit."""
    return f"{number(value, digits)} {unit or ''}".rstrip()


def counted(count: int, noun: str) -> str:
    """A count with its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _short_power(text: str) -> str:
    digits, _, power = text.partition("e")
    return f"{digits}e{int(power)}" if power else digits


def verdict(result: "Result") -> Verdict:
    """The answer, and whether to trust it."""
    warnings = list(result.warnings)
    if result.crashes and not any("crash" in warning for warning in warnings):
        warnings.append(f"{counted(result.crashes, 'run')} crashed, and counted as failed.")
    for label, variant in result.variants.items():
        own = [warning for warning in variant.warnings if warning not in result.warnings]
        warnings += [f"{label}: {warning}" for warning in own]
        if not variant.converged and not own:
            warnings.append(f"{label}: this estimate did not converge.")
    if not result.converged:
        level, headline = "bad", "Not converged: do not rely on this estimate"
    elif result.interval[0] == result.interval[1]:
        level, headline = "caution", "An approximation, with no interval"
    elif warnings:
        level, headline = "caution", f"Converged, with {counted(len(warnings), 'warning')} to read"
    else:
        level, headline = "good", "Converged, with no warnings"
    bound = _only_a_bound(result)
    figures = [
        ("Failure probability", "≤ " * bound + probability(result.pf)),
        ("95% interval", span(result.interval)),
        ("Reliability index β", "≥ " * bound + f"{result.beta:.2f}".replace("inf", "∞")),
        ("Solver calls", f"{result.calls:,}"),
    ]
    return Verdict(level, headline, _sentences(result), warnings, figures)


def _only_a_bound(result: "Result") -> bool:
    return not result.converged and result.interval == (0, result.pf)


def _sentences(result: "Result") -> list[str]:
    pf, (low, high) = result.pf, result.interval
    odds = f", or about 1 in {_large(1 / pf)}" if 1e-30 < pf < 0.2 else ""
    if result.converged:
        sentences = [f"The probability of failure is {probability(pf)}{odds}."]
        if low < high:
            sentences.append(
                f"With 95% confidence it lies between {probability(low)} and {probability(high)}."
            )
    elif _only_a_bound(result):
        sentences = [f"The study gives only an upper bound, {probability(pf)}{odds}."]
    else:
        sentences = [f"The study stopped short of an answer, at {probability(pf)}{odds}."]
        if low < high < 1:
            sentences.append(f"The upper end of its interval is {probability(high)}.")
    if result.noise:
        sentences.append(
            f"G has noise with a standard deviation of {noise(result)}. The probability is that of "
            "G without the noise, and the interval allows for it."
        )
    if len(result.region_shares) > 1:
        sentences.append(
            f"Failure comes from {len(result.region_shares)} regions, of which the largest holds "
            f"{percent(result.region_shares[0])} of the probability."
        )
    ranked = sorted(result.importance.items(), key=lambda item: -item[1])
    leading = [f"{name} ({percent(share)})" for name, share in ranked[:2] if share >= 0.1]
    if leading and len(ranked) > 1:
        subject = (
            "input that matters most is" if len(leading) == 1 else "inputs that matter most are"
        )
        sentences.append(f"The {subject} {' and '.join(leading)}.")
    return sentences


def noise(result: "Result") -> str:
    """The standard deviation of the noise in G, with its unit."""
    return amount(result.noise, result.g_unit, 2)


def crash_policy(on_crash: str, stopped: str) -> str:
    """What becomes of a crashed run, where "stop" would end what is `stopped`."""
    readings = {"fail": "counted as failed", "unknown": "says nothing of G"}
    return readings.get(on_crash, f"stops {stopped}")


def _large(value: float) -> str:
    value = float(f"{value:.2g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size <= value < 1e3 * size:
            return f"{value / size:g} {word}"
    return f"{value:,.0f}" if value < 1e6 else number(value, 2)


def design_table(result: "Result") -> Table | None:
    """Each input's importance, and its value at the first few design points."""
    if not result.design_points:
        return None
    points = result.design_points[:_MOST_POINTS]
    titles = ["Design point"]
    caption = "The design point is the likeliest way to fail."
    if len(points) > 1:
        shares = result.region_shares[: len(points)]
        titles = [f"Point {k} ({percent(share)})" for k, share in enumerate(shares, 1)]
        caption = (
            "Each design point is the likeliest way to fail in a region with that share of pf."
        )
        if more := len(result.design_points) - len(points):
            caption += f" The result also holds {counted(more, 'smaller region')}."
    units = result.study_units.inputs
    rows = [
        [
            name,
            percent(result.importance[name]) if result.importance else "",
            number(result.moments[name]["mean"]),
            *(_at_point(point[name], result.moments[name]["std"]) for point in points),
            units.get(name, ""),
        ]
        for name in result.importance or points[0]
    ]
    return Table(["Input", "Importance", "Mean", *titles, "Unit"], rows, caption)


def _at_point(value: float, std: float) -> str:
    return number(0 if math.isfinite(std) and abs(value) < 1e-3 * std else value)


def variants_table(result: "Result") -> Table | None:
    """The study beside the other versions of it that the solver asked for."""
    if not result.variants:
        return None
    rows = [
        [label, probability(r.pf), span(r.interval), f"{r.calls:,}", "yes" if r.converged else "no"]
        for label, r in [("as specified", result), *result.variants.items()]
    ]
    return Table(["Study", "pf", "95% interval", "Calls", "Converged"], rows)

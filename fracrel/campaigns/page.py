"""A campaign's HTML report, built from the table in its folder."""

import os
from datetime import UTC, datetime
from pathlib import Path

from ..reading.saving import write_text
from ..report import page_path
from ..result.wording import Table, crash_policy, number, probability, span
from ..store.records import read_studies
from . import wording
from .table import HTML, JSON, PointTable, read_campaign

_MOST_ROWS = 500


def is_campaign(folder: str | os.PathLike[str]) -> bool:
    """Whether a campaign is what was last worked on in a folder."""
    folder = Path(folder).expanduser()
    if not (folder / JSON).is_file():
        return False
    studies = read_studies(folder)
    return not studies or studies[-1].updated <= read_campaign(folder).about["updated"]


def write_report(
    folder: str | os.PathLike[str], path: str | os.PathLike[str] | None = None
) -> Path:
    """Write the report of a folder's campaign, to campaign.html there unless a path is given."""
    from ..report import record
    from ..report.page import Section, render
    from .plots import charts

    folder = Path(folder).expanduser()
    target = folder / HTML if path is None else page_path(path)
    campaign = read_campaign(folder)
    about, units = campaign.about, campaign.study_units
    unvaried = "As the study gives them, before any is varied."
    sections = [
        Section("Answer", [wording.verdict(campaign)]),
        Section("Plots", charts(campaign)),
        Section("Points", [wording.table(campaign, _MOST_ROWS)] if campaign.factors else []),
        Section("Trials", [_trials(campaign)], folded=bool(campaign.factors)),
        Section("Inputs", [unvaried, *record.inputs(about["inputs"], units, None)]),
        Section("Model", [Table((), list(about["model"].items()))] if about["model"] else []),
        Section("Solver settings", [record.settings(about)]),
        Section("Record", [_provenance(campaign)]),
    ]
    when = f"{datetime.fromtimestamp(about['updated'], UTC):%Y-%m-%d %H:%M} UTC"
    write_text(
        target, render(campaign.title, sections, record.subtitle(f"Campaign, {when}", units))
    )
    return target


def _trials(campaign: PointTable) -> Table | None:
    if campaign.analysis != "search":
        return None
    search = campaign.about["search"]
    rows = [
        [str(point), number(value, 6), probability(pf), span((low, high)), wording.shown(converged)]
        for point, trials in enumerate(search["trials"], 1)
        for value, pf, low, high, converged in trials
    ]
    header = ["point", campaign.heading("value", search["vary"]), "pf", "95% interval", "converged"]
    return Table(header, rows[:_MOST_ROWS]) if rows else None


def _provenance(campaign: PointTable) -> Table:
    about = campaign.about
    rows = [("Analysis", campaign.analysis), ("Design", about["design"] or "none")]
    if campaign.analysis != "deterministic":
        rows += [("Method", about["method"]), ("Tolerance", f"{about['tolerance']:g}")]
        rows += [("A crashed run", crash_policy(about["on_crash"], "its point"))]
    rows += [
        ("Seed", str(about["seed"])),
        ("Solver fingerprint, unvaried", about["fingerprint"]),
        ("Versions", ", ".join(f"{name} {version}" for name, version in about["versions"].items())),
    ]
    return Table((), rows)

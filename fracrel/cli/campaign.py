"""`fracrel campaign`."""

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import typer

from ..errors import InputError
from .display import note, say, solver_output_aside, table
from .options import CaseFile, Json, MethodName, Out, RerunOld, RetryCrashes, Seed, Workers, case_of
from .progress import live
from .run import NOT_CONVERGED

if TYPE_CHECKING:
    from ..campaigns import Campaign

_MOST_ROWS = 60


def campaign(
    case_file: CaseFile,
    out: Out = None,
    seed: Seed = None,
    method: MethodName = None,
    workers: Workers = None,
    json: Json = False,
    retry_crashes: RetryCrashes = False,
    rerun_old: RerunOld = False,
) -> None:
    """Run a case's [campaign] or [search]. Run again, it resumes and repeats no finished run.

    The study folder gets campaign.csv, campaign.json and campaign.html.
    A case file can run programs: read one from elsewhere before you run it.
    """
    from .. import campaigns
    from ..campaigns.rows import OK, UNCONVERGED
    from ..campaigns.table import CSV

    given = {"seed": seed, "method": method, "workers": workers, "rerun_old": rerun_old}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    with solver_output_aside():
        case = case_of(case_file, out)
        if not case.varies:
            raise InputError(
                f"{case_file}: there is no [campaign] or [search] table; "
                "fracrel new through-crack-sweep gives an example"
            )
        folder = case.folder
        with live() as progress:
            options |= {"store": folder, "retry_crashes": retry_crashes, "progress": progress}
            found = campaigns.campaign(case, each=_announce, **options)
    if json:
        say(found.to_json())
    else:
        _show(found)
    sys.stdout.flush()
    (note if json else say)(f"\nTable:  {folder / CSV}\nReport: {campaigns.write_report(folder)}")
    if not found.converged:
        answered = any(row["status"] in (OK, UNCONVERGED) for row in found.rows)
        raise typer.Exit(NOT_CONVERGED if answered else 1)


def _announce(row: Mapping[str, Any]) -> None:
    if row["point"] <= _MOST_ROWS or row["point"] % 100 == 0 or row["status"] != "ok":
        note(f"point {row['point']}: {row['status']}")


def _show(found: "Campaign") -> None:
    from ..campaigns import wording
    from ..result.wording import counted

    say(f"{found.title}\n")
    if found.factors:
        rows = wording.table(found, _MOST_ROWS)
        table(rows.header, rows.rows)
        say(f"{rows.caption}\n".lstrip("\n"))
    verdict = wording.verdict(found)
    for sentence in verdict.sentences:
        say(sentence)
    say(f"{verdict.headline} ({counted(found.new_calls, 'new solver call')}).")
    for warning in verdict.warnings:
        say(f"warning: {warning}")

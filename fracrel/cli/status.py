"""`fracrel status`."""

from datetime import datetime
from typing import TYPE_CHECKING, Any

from .display import say, table
from .folders import Study, folder_of
from .options import Json

if TYPE_CHECKING:
    from ..store.records import StudyRecord


def status(study: Study, json: Json = False) -> None:
    """Show a study folder's runs, and each study's state and latest estimate."""
    from ..reading.saving import strict_json
    from ..store.lock import is_locked
    from ..store.records import count_runs, read_studies

    folder = folder_of(study)
    counts, studies = count_runs(folder), [_summary(record) for record in read_studies(folder)]
    running = is_locked(folder)
    if json:
        say(strict_json({"running": running, **counts, "studies": studies}))
        return
    say(
        f"{folder}{' (in use)' * running}: {counts['runs']:,} runs, of which "
        f"{counts['signs']:,} gave only a sign and {counts['crashes']:,} crashed"
    )
    if studies:
        say()
        header = "study", "method", "seed", "state", "calls", "pf", "95% interval", "updated"
        table(header, map(_row, studies))
    if studies and studies[-1]["message"]:
        say(f"\n{studies[-1]['message']}")


def _summary(record: "StudyRecord") -> dict[str, Any]:
    result = record.result if record.state == "finished" else None
    latest = result or record.progress or {}
    return {
        "label": record.label,
        "method": (result or record.description)["method"],
        "seed": record.description["seed"],
        "state": record.state,
        "converged": None if result is None else result["converged"],
        **{name: latest.get(name) for name in ("phase", "calls", "pf", "interval")},
        "message": record.message,
        "updated": datetime.fromtimestamp(record.updated).astimezone().isoformat(" ", "seconds"),
    }


def _row(study: dict[str, Any]) -> list[object]:
    verdicts = {True: "converged", False: "NOT converged", None: study["state"]}
    phase = f" ({study['phase']})" if study["phase"] else ""
    return [
        study["label"] or "-",
        study["method"],
        study["seed"],
        verdicts[study["converged"]] + phase,
        study["calls"] or 0,
        "-" if study["pf"] is None else f"{float(study['pf']):.3e}",
        " to ".join(f"{float(end):.2e}" for end in study["interval"] or ()) or "-",
        study["updated"][:19],
    ]

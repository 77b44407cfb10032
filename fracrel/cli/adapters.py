"""`fracrel adapters`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from .. import plugins
from .display import say, solver_output_aside, table
from .options import Json


def adapters(
    check: Annotated[
        Path | None,
        Option("--check", metavar="CASE.toml", help="Check the contract of this case's adapter."),
    ] = None,
    json: Json = False,
) -> None:
    """List the installed adapters and whether they can run here, or check one's contract."""
    from ..reading.saving import strict_json

    if check is not None:
        from ..contract import examine

        with solver_output_aside():
            faults = dict(examine(check))
        if json:
            say(strict_json(faults))
        else:
            table((), [("BROKEN" if fault else "ok", term) for term, fault in faults.items()])
            _explain(faults)
        raise Exit(int(any(faults.values())))
    with solver_output_aside():
        found = {name: _inspect(name) for name in plugins.adapter_names()}
    if json:
        say(strict_json(found))
        return
    rows = [
        (name, "no" if about["lacks"] else "yes", about["package"], about["summary"])
        for name, about in found.items()
    ]
    table(("adapter", "usable", "package", "what it is"), rows)
    _explain({name: about["lacks"] for name, about in found.items()})


def _inspect(name: str) -> dict[str, str | None]:
    package = plugins.offered("adapters")[name].dist
    summary = ""
    try:
        adapter = plugins.adapter(name)
        summary = (adapter.__doc__ or "").strip().partition("\n")[0]
        lacks = adapter.lacks()
    except (Exception, SystemExit) as error:  # Whatever a plug-in does, the others are listed.
        lacks = f"it is broken: {error or type(error).__name__}"
    origin = f"{package.name} {package.version}" if package else ""
    return {"package": origin, "summary": summary, "lacks": lacks}


def _explain(faults: dict[str, str | None]) -> None:
    for subject, fault in faults.items():
        if fault:
            say(f"\n{subject}: {fault}")

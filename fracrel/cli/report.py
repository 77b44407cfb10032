"""`fracrel report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .display import say
from .folders import Study, folder_of


def report(
    study: Study,
    out: Annotated[
        Path | None,
        Option("--out", metavar="FILE.html", help="The page; by default in the folder."),
    ] = None,
) -> None:
    """Rebuild the HTML report of a study or a campaign from its store. No solver runs."""
    from ..campaigns.latest import write_report

    say(write_report(folder_of(study), out))

"""The report of whatever was last worked on in a folder."""

import os
from pathlib import Path

from .. import report
from . import page


def write_report(
    folder: str | os.PathLike[str], path: str | os.PathLike[str] | None = None
) -> Path:
    """Write the report of a folder's campaign or study, whichever was the later.

    It goes to campaign.html or report.html there, unless a path is given.
    """
    return (page.write_report if page.is_campaign(folder) else report.write_report)(folder, path)

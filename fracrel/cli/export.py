"""`fracrel export`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import InputError
from .folders import Study, folder_of


def export(
    study: Study,
    to: Annotated[
        Path | None,
        Option(metavar="FILE", help="A .csv or .json file, in place of standard output."),
    ] = None,
    json: Annotated[bool, Option("--json", help="JSON, with every output, not CSV.")] = False,
    every: Annotated[
        bool, Option("--all", help="The runs of every solver, not only the latest study's.")
    ] = False,
) -> None:
    """Write a study's runs as a table, whether it is running or has ended."""
    from ..reading.saving import strict_json, write_csv, write_text
    from ..study.exchange.exporting import as_records, as_table, read_shelves

    if to is not None and to.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"--to {to}: the name must end in .csv or .json")
    shelves = read_shelves(folder_of(study), every)
    if not json and (to is None or to.suffix.lower() == ".csv"):
        write_csv(to or sys.stdout, *as_table(shelves))
    elif to is None:
        print(strict_json(as_records(shelves)))
    else:
        write_text(to, strict_json(as_records(shelves)) + "\n")

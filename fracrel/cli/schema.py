"""`fracrel schema`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import InputError
from .display import note, say, solver_output_aside


def schema(
    to: Annotated[
        Path | None, Option(metavar="FILE", help="A .json file, in place of standard output.")
    ] = None,
) -> None:
    """Write a JSON Schema, with which an editor completes and checks a case file."""
    from ..reading.saving import strict_json, write_text
    from ..schema import case_schema, pointed

    if to is not None and to.suffix.lower() != ".json":
        raise InputError(f"--to {to}: the name must end in .json")
    with solver_output_aside():
        document, faults = case_schema()
    for fault in dict.fromkeys(faults):
        note(f"warning: {fault}; the schema allows it any keys")
    text = strict_json(pointed(document))
    if to is None:
        print(text)
    else:
        write_text(to, text + "\n")
        say(f"Wrote {to}. Start each case file with this line, or the path from its own folder:")
        say(f"#:schema {to.as_posix() if to.is_absolute() else './' + to.as_posix()}")

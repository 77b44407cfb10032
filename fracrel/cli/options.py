"""Arguments and options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

from typer import Argument, Option

if TYPE_CHECKING:
    from ..case import Case

CaseFile: TypeAlias = Annotated[Path, Argument(metavar="CASE.toml", help="The case file.")]
Out: TypeAlias = Annotated[
    Path | None, Option("--out", metavar="DIR", help="The study folder; by default CASE.study.")
]
Seed: TypeAlias = Annotated[
    int | None, Option("--seed", metavar="N", min=0, help="The seed, in place of the case's.")
]
MethodName: TypeAlias = Annotated[
    str | None, Option("--method", metavar="NAME", help="The method, in place of the case's.")
]
Workers: TypeAlias = Annotated[
    int | None, Option("--workers", metavar="N", min=1, help="How many runs go at once.")
]
Json: TypeAlias = Annotated[
    bool, Option("--json", help="Print the answer as one JSON object, and nothing else.")
]
RetryCrashes: TypeAlias = Annotated[
    bool, Option("--retry-crashes", help="Run the stored crashes again, their cause mended.")
]
RerunOld: TypeAlias = Annotated[
    bool, Option("--rerun-old", help="Run again what an earlier fracrel may have misread.")
]


def case_of(case_file: Path, out: Path | None = None) -> "Case":
    """The case, loaded with its study folder so that a table solved earlier is found there."""
    from ..case import default_folder, load_case

    return load_case(case_file, out or default_folder(case_file))

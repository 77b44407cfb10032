"""`fracrel new`."""

import ast
import re
import shlex
import tomllib
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import Annotated

from typer import Argument

from .. import plugins
from ..errors import InputError, suggest
from ..reading.text import read_text
from .display import say, table


def new(
    name: Annotated[str | None, Argument(help="A shipped case; leave it out to list them.")] = None,
    target: Annotated[
        Path | None, Argument(help="A folder or a .toml file; by default NAME.toml, here.")
    ] = None,
) -> None:
    """Copy a shipped case, with the files it needs, to start from. Nothing is overwritten."""
    cases = plugins.shipped_cases()
    if name is None:
        _list(cases.values())
        return
    if (case := cases.get(name.removesuffix(".toml"))) is None:
        raise InputError(f"no shipped case is named '{name}'; {suggest(name, cases)}")
    copy = target or Path()
    if copy.suffix.lower() != ".toml":
        copy /= case.name
    if copy.exists() or copy.is_symlink():
        raise InputError(f"{copy} exists; give another name: fracrel new {case.stem} NAME.toml")
    copies = {copy: case}
    for file in _side_files(case):
        place = copy.parent / file.relative_to(case.parent)
        if not (place.exists() or place.is_symlink()):
            copies[place] = file
        elif not place.is_file() or place.read_bytes() != file.read_bytes():
            raise InputError(
                f"{place} exists and differs from the shipped one; give another folder: "
                f"fracrel new {case.stem} FOLDER"
            )
    for place, file in copies.items():
        place.parent.mkdir(parents=True, exist_ok=True)
        with place.open("xb") as stream:
            stream.write(file.read_bytes())
        say(f"Wrote {place}")
    say(f"Next: fracrel run {shlex.quote(copy.as_posix())}")


def _list(cases: Iterable[Path]) -> None:
    """The cases by folder, under the first line of each folder's docstring."""
    by_folder = sorted(cases, key=lambda case: (len(case.parent.parts), case.parent, case.stem))
    for folder, group in groupby(by_folder, key=lambda case: case.parent):
        package = folder / "__init__.py"
        about = package.is_file() and ast.get_docstring(ast.parse(read_text(package)))
        say((about or folder.name).partition("\n")[0])
        table((), [(case.stem, tomllib.loads(read_text(case)).get("title", "")) for case in group])
        say("")
    say("fracrel new CASE copies one here.")


def _side_files(case: Path) -> list[Path]:
    """The files beside a case that it names, or that those name or import in their turn."""
    others = {
        file.relative_to(case.parent).as_posix(): file
        for file in sorted(case.parent.rglob("*"))
        if file.is_file() and file.suffix not in (".toml", ".pyc") and file.name != "__init__.py"
    }
    needed = [case]
    for file in needed:
        text = file.read_bytes().decode(errors="replace")
        for name, other in others.items():
            module = re.escape(name.removesuffix(".py").replace("/", "."))
            mention = rf"(?<![\w.-]){re.escape(name)}(?![\w-]|\.\w)|(import|from) +{module}\b"
            if other not in needed and re.search(mention, text):
                needed.append(other)
    return needed[1:]

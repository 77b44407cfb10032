"""The files that go into each run folder. Their contents travel with the adapter."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Annotated, Self, TypeAlias

from pydantic import AfterValidator, PlainValidator, ValidationInfo

from fracrel.errors import InputError
from fracrel.reading.text import read, read_text
from fracrel.reading.validation import Source
from fracrel.settings import File, Written

from .decks import included, needs, render

_TEMPLATE_ENDINGS = (".j2", ".jinja", ".jinja2")


def is_inside(name: str) -> bool:
    """Whether a name stays inside the folder it is relative to, on any system."""
    path = PureWindowsPath(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def inside(name: str) -> str:
    """A file's name in the run folder."""
    if not is_inside(name):
        raise InputError(f"'{name}' must be a name inside the run folder")
    return PureWindowsPath(name).as_posix()


def run_name(written: str) -> str:
    """Where a file lands: under its own relative name, or at the top if that leads outside."""
    return inside(written if is_inside(written) else PureWindowsPath(written).name)


@dataclass(frozen=True)
class SideFile:
    """A file that is copied as it is."""

    data: bytes = field(repr=False)
    executable: bool = False

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(read(path).data, os.access(path, os.X_OK))

    def fingerprint(self) -> str:
        return hashlib.sha256(self.data).hexdigest()


@dataclass(frozen=True)
class Deck:
    """A template, with those that it includes or imports."""

    name: str
    source: str = field(repr=False)
    includes: Mapping[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def load(cls, path: Path) -> Self:
        sources = {path.name: read_text(path)}
        waiting = [path.name]
        while waiting:
            name = waiting.pop()
            for other in included(sources[name], name) - sources.keys():
                sources[other] = read_text(path.parent / other)
                waiting.append(other)
        return cls(path.name, sources.pop(path.name), dict(sorted(sources.items())))

    def needs(self) -> set[str]:
        """The names that the template itself cannot do without."""
        return needs(self.source, self.name)

    def render(self, values: Mapping[str, object]) -> str:
        return render(self.source, values, name=self.name, includes=self.includes)

    def fingerprint(self) -> str:
        return hashlib.sha256(repr((self.source, self.includes)).encode()).hexdigest()


def _listed(given: object) -> list[tuple[str | None, object]]:
    """From a name, a list of names, or a table from the name in the run folder to the source."""
    if isinstance(given, Mapping):
        return [(inside(str(name)), source) for name, source in given.items()]
    return [(None, source) for source in (given if isinstance(given, list | tuple) else [given])]


def _found(source: object, info: ValidationInfo) -> tuple[str, Path]:
    if not isinstance(source, str | os.PathLike):
        raise InputError("expected a file's name in quotes, or a list or table of them")
    return run_name(str(source)), (info.context or Source()).find(str(source))


def _once(names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two files would be named '{name}' in the run folder")


def _decks(given: object, info: ValidationInfo) -> dict[str, Deck]:
    decks = []
    for name, source in _listed(given):
        if isinstance(source, Deck):
            decks.append((name or source.name, source))
            continue
        own, path = _found(source, info)
        if (ending := PurePosixPath(own).suffix).lower() in _TEMPLATE_ENDINGS:
            own = own.removesuffix(ending)
        decks.append((name or own, Deck.load(path)))
    _once([name for name, _ in decks])
    return dict(decks)


def _side_files(given: object, info: ValidationInfo) -> dict[str, SideFile]:
    files = []
    for name, source in _listed(given):
        if name and isinstance(source, SideFile):
            files.append((name, source))
            continue
        own, path = _found(source, info)
        if not path.is_dir():
            files.append((name or own, SideFile.load(path)))
            continue
        for file in sorted(path.rglob("*")):
            within = file.relative_to(path)
            if file.is_file() and "__pycache__" not in within.parts:
                files.append((f"{name or own}/{within.as_posix()}", SideFile.load(file)))
    _once([name for name, _ in files])
    return dict(files)


RunName: TypeAlias = Annotated[str, AfterValidator(inside)]
_FILES = Written(File | list[File] | dict[str, File])
Decks: TypeAlias = Annotated[dict[str, Deck], PlainValidator(_decks), _FILES]
SideFiles: TypeAlias = Annotated[dict[str, SideFile], PlainValidator(_side_files), _FILES]

"""A command's argument list, and the scripts and programs that it names."""

import hashlib
import os
import re
import shutil
import sys
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from typing import Self

from fracrel.errors import InputError
from fracrel.reading.validation import Source

from .decks import needs, render
from .files import SideFile, is_inside, run_name
from .folder import RunFolder

_LARGE = 1 << 20


@dataclass(frozen=True)
class Arguments:
    """Each word is a template. Files named relatively are carried; others are only digested."""

    words: tuple[str, ...]
    carried: Mapping[str, SideFile]
    installed: tuple[Path, ...]

    @classmethod
    def read(cls, given: object, source: Source, made: Collection[str]) -> Self:
        """`made` names the run's own files, whose namesakes beside the case are left alone."""
        if not isinstance(given, list | tuple) or not given:
            raise InputError('expected a list of words, such as ["solver", "job.inp"]')
        if not all(isinstance(word, str | int | float | os.PathLike) for word in given):
            raise InputError("each word must be text in quotes")
        words, installed = [], []
        carried: dict[str, SideFile] = {}
        for word in map(str, given):
            needs(word, "command")
            # A script may also follow an option's = sign, or stand in a line for a shell.
            for part in dict.fromkeys([word, *re.findall(r"""[^\s=;&|<>"'@]+""", word)]):
                if not _is_file(path := source.find(part)):
                    continue
                if PureWindowsPath(part).anchor:
                    installed.append(path)
                elif (name := run_name(part)) not in made or not is_inside(part):
                    file = SideFile.load(path)
                    if name in made or carried.setdefault(name, file) != file:
                        raise InputError(f"two files would be named '{name}' in the run folder")
                    if not is_inside(part) or "\\" in part:
                        word = word.replace(part, name)
            words.append(word)
        if _local(words[0]) not in {*carried, *made} and (program := shutil.which(words[0])):
            installed.append(Path(program).absolute())
        return cls(tuple(words), carried, tuple(dict.fromkeys(installed)))

    @property
    def text(self) -> str:
        """The command line, as it was written."""
        return " ".join(self.words)

    def needs(self) -> set[str]:
        """The variables that the words use."""
        return {name for word in self.words for name in needs(word, "command")} - {"python"}

    def render(self, values: Mapping[str, object], folder: RunFolder) -> list[str]:
        """The words for one run, once its folder is filled."""
        values = {"python": sys.executable, **values}
        program, *rest = (render(word, values, name="command") for word in self.words)
        if (name := _local(program)) and _is_file(file := folder.path / name):
            file.chmod(0o700)
            return [str(file), *rest]
        return [shutil.which(program) or program, *rest]

    def fingerprint(self) -> str:
        contents = {name: file.fingerprint() for name, file in self.carried.items()}
        return repr((self.words, contents, [digest(p) for p in self.installed if _is_file(p)]))


def _local(word: str) -> str | None:
    return run_name(word) if is_inside(word) else None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # A word too long to be a file's name.
        return False


def digest(path: Path) -> str:
    """What identifies an installed program. A large one is read again only if it has changed."""
    status = path.stat()
    read = _read_digest.__wrapped__ if status.st_size < _LARGE else _read_digest
    return read(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=16)
def _read_digest(path: Path, size: int, *times: int) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except PermissionError:  # A program may be ours to run but not to read.
        return f"{size} bytes"

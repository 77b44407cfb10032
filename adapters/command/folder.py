"""The folder that one run of a program works in."""

import re
import shutil
import tempfile
from pathlib import Path
from types import TracebackType
from typing import Literal, Self, TypeAlias

from .errors import Unreadable

Keep: TypeAlias = Literal["all", "failed", "none"]

LARGEST_OUTPUT = 2**28
# FAT keeps times to two seconds, and a file server's clock is its own.
_CLOCK_SLACK = 2.0
# A terminal's colour codes hold digits, which a pattern would take for the answer.
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


class RunFolder:
    """A new, empty folder, removed on leaving unless `keep` says otherwise."""

    def __init__(self, keep: Keep = "failed", root: Path | None = None) -> None:
        if root is not None:
            root.mkdir(parents=True, exist_ok=True)
        self.path = Path(tempfile.mkdtemp(prefix="fracrel-run-", dir=root)).absolute()
        self.failed = False
        self.status: int | None = None  # Of the last program that ended here.
        self._keep = keep
        self._born = self.path.stat().st_mtime
        self._inputs: set[Path] = set()
        self._texts: dict[str, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        if not self.kept:
            shutil.rmtree(self.path, ignore_errors=True)

    @property
    def kept(self) -> bool:
        """Whether the folder will outlast the run."""
        return self._keep == "all" or (self._keep == "failed" and self.failed)

    def write(self, name: str, content: str | bytes, *, executable: bool = False) -> Path:
        """Put an input file in the folder."""
        file = self.path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            file.write_text(content, encoding="utf-8")
        else:
            file.write_bytes(content)
        if executable:
            file.chmod(0o700)
        self._inputs.add(file)
        return file

    def ended(self, status: int | None) -> None:
        """Note that a program has ended here, and may have changed the files."""
        self.status = status
        self._texts.clear()

    def has(self, name: str) -> bool:
        """Whether there is a file of this name."""
        return (self.path / name).exists()

    def namesake(self, name: str) -> str | None:
        """A file whose name differs only in letter case or in its subfolder."""
        wanted = Path(name).name.casefold()
        found = (file for file in self.path.rglob("*") if file.name.casefold() == wanted)
        return next((file.relative_to(self.path).as_posix() for file in found), None)

    def absence(self, name: str) -> str:
        """Words for a file that is not there."""
        other = self.namesake(name)
        return f"the program wrote no {name}" + (f" (the folder holds {other})" if other else "")

    def output(self, name: str) -> Path:
        """A file that this run wrote."""
        file = self.path / name
        if not file.is_file():
            raise Unreadable(self.absence(name))
        if file in self._inputs:
            raise Unreadable(f"{name} was an input, so what it holds may be an old result")
        if file.stat().st_mtime < self._born - _CLOCK_SLACK:
            raise Unreadable(f"{name} is older than the run")
        return file

    def read(self, name: str) -> str:
        """The text of a file that this run wrote."""
        if name not in self._texts:
            file = self.output(name)
            if file.stat().st_size > LARGEST_OUTPUT:
                raise Unreadable(
                    f"{name} is over the limit of {LARGEST_OUTPUT >> 20} MiB; have the program "
                    "write less, or write the answer to a file of its own"
                )
            self._texts[name] = printed(file.read_bytes())
        return self._texts[name]


def printed(data: bytes) -> str:
    """What a program printed. A stray byte in a banner must not cost the run."""
    wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    text = _COLOUR.sub("", text) if "\x1b" in text else text
    return text.replace("\r\n", "\n").replace("\r", "\n")

"""Reading a file and decoding it, however it was saved."""

import codecs
import locale
import logging
import re
import stat
from dataclasses import dataclass, field
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from ..errors import InputError

MEGABYTE = 1 << 20
MAX_BYTES = 1024 * MEGABYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SHEET = re.compile(r"(?i)(.+\.xls[xm]):(.+)")


@dataclass(frozen=True)
class Contents:
    """A file's bytes and where they came from, with what was doubtful in reading them."""

    path: Path
    data: bytes = field(repr=False)
    sheet: str | None = None
    doubts: set[str] = field(default_factory=set, repr=False, compare=False)

    def warn(self, doubt: str) -> None:
        """Say how something doubtful was read, and keep it for the result of any study."""
        self.doubts.add(doubt)
        _log_once(doubt)


Readable: TypeAlias = str | PathLike[str] | Contents


def read(file: Readable, limit: int = MAX_BYTES) -> Contents:
    """The bytes of a file of at most `limit` bytes. "book.xlsx:Loads" names a workbook's sheet."""
    if isinstance(file, Contents):
        return file
    path, sheet = Path(file), None
    if named := _SHEET.fullmatch(path.name):
        path, sheet = path.with_name(named[1]), named[2]
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder, not a file")
        if status.st_size <= limit:
            with path.open("rb") as stream:
                # A pipe or a device has no size to go by.
                data = stream.read() if stat.S_ISREG(status.st_mode) else stream.read(limit + 1)
            if len(data) <= limit:
                return Contents(path, data, sheet)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    raise InputError(f"{path}: larger than the limit of {limit // MEGABYTE} MB")


def read_text(file: Readable, limit: int = MAX_BYTES) -> str:
    """A file's text, with every line ending as a line feed."""
    contents = read(file, limit)
    if line := _guessed_line(contents.data):
        contents.warn(
            f"{contents.path}, line {line}: not UTF-8, so it was read as {_code_page()}, which may "
            "garble names and units; save the file as UTF-8"
        )
    return decode(contents.data, str(contents.path))


@cache
def _log_once(doubt: str) -> None:
    logging.getLogger("fracrel").warning("warning: %s", doubt)


def decode(data: bytes, name: str) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or a Windows code page; `name` is for messages."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(f"{name}, line {line}: damaged {encoding} text") from None
        text = _legacy(data)
    # DOS programs end a file with Ctrl-Z, and joined files carry marks inside.
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: binary data where text was expected")
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by the zero half of each Latin character.
    head = data[:4096].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guessed_line(data: bytes) -> int | None:
    """The first line that only a code page can read. ° and µ are the same in most of those."""
    if data.isascii() or _marked_encoding(data):
        return None
    for number, line in enumerate(data.splitlines(), start=1):
        try:
            line.decode()
        except UnicodeDecodeError:
            if not re.sub(rb"[\xb0\xb5](?![\x80-\xff])", b"", line).isascii():
                return number
    return None


def _code_page() -> str:
    return locale.getencoding() if locale.getencoding().startswith("cp") else "cp1252"


def _legacy(data: bytes) -> str:
    """Line by line, since a UTF-8 file may have had a line added by an older editor."""
    code_page = _code_page()
    lines = []
    for line in data.splitlines(keepends=True):
        try:
            lines.append(line.decode("utf-8"))
        except UnicodeDecodeError:
            lines.append(line.decode(code_page, "replace"))
    return "".join(lines)

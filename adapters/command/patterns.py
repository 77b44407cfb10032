"""Messages to look for in what a program wrote."""

import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias

from pydantic import field_validator, model_validator

from fracrel.errors import InputError, quoted
from fracrel.settings import ONE_OR_MORE, NoEffect, Settings

from .files import RunName
from .folder import RunFolder
from .process import STDERR, STDOUT

if TYPE_CHECKING:
    from fracrel.schema import Schema, Schemas


class InFile(Settings):
    """Written as a table, or as just a regular expression."""

    file: RunName = STDOUT
    """A file that the run writes. Its own streams are stdout.log and stderr.log."""
    regex: str | None = None
    """A regular expression, whose one group is the number."""

    @model_validator(mode="wrap")
    @classmethod
    def _shorthand(cls, given: Any, build: Callable[[Any], Self]) -> Self:
        return build({"regex": given} if isinstance(given, str) else given)

    @classmethod
    def in_schema(cls, table: "Schema", schemas: "Schemas") -> "Schema":
        return {"anyOf": [table, schemas.of(str)]}

    @field_validator("regex")
    @classmethod
    def _compiles(cls, regex: str | None) -> str | None:
        try:
            if regex is not None and re.search(regex, "") and not re.compile(regex).groups:
                raise InputError(f"{quoted(regex)} matches any output at all")
        except (re.error, OverflowError, RecursionError) as error:
            raise InputError(f"not a regular expression: {error}") from None
        return regex


class Pattern(InFile):
    """A message to look for: in the file that it names, or else in both streams."""

    regex: str
    """A regular expression that matches the message."""
    optional: Annotated[bool, NoEffect] = False
    """Whether only some runs write the file."""

    def find(self, folder: RunFolder) -> str | None:
        """The first message that matches."""
        for file in (self.file,) if "file" in self.model_fields_set else (STDOUT, STDERR):
            if folder.has(file) and (match := re.search(self.regex, folder.read(file), re.M)):
                return match[0] or self.regex
        return None

    @property
    def unwritten(self) -> str:
        """The warning of a run that leaves it no file to read."""
        return f"the program wrote no {self.file}; if only some runs do, add optional = true"


Patterns: TypeAlias = Annotated[tuple[Pattern, ...], ONE_OR_MORE]


def said(patterns: Iterable[Pattern], folder: RunFolder) -> str | None:
    """The first message that any of the patterns finds."""
    return next(filter(None, (pattern.find(folder) for pattern in patterns)), None)

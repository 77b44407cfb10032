"""The settings that name a file or a folder beside the case."""

import hashlib
import os
from functools import cached_property
from pathlib import Path
from typing import Annotated, TypeAlias

from pydantic import BeforeValidator
from pydantic_core import core_schema

from ..errors import InputError
from ..reading.text import Contents, read, read_text
from ..reading.validation import Source


class File(Contents):
    """A file beside the case file. It is read once, and its contents go to the workers."""

    @property
    def name(self) -> str:
        return self.path.name + (f":{self.sheet}" if self.sheet else "")

    @property
    def text(self) -> str:
        return read_text(self)

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(self.data + (self.sheet or "").encode()).hexdigest()

    def fingerprint(self) -> str:
        return self._digest

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        def file(given: object, info: core_schema.ValidationInfo) -> File:
            if isinstance(given, File):
                return given
            if not isinstance(given, str | os.PathLike):
                raise InputError("expected a file's name, in quotes")
            path = info.context.find(str(given)) if info.context else Path(given)
            contents = read(path)
            return cls(contents.path.absolute(), contents.data, contents.sheet)

        return core_schema.with_info_plain_validator_function(file)


def _beside_the_case(given: object, info: core_schema.ValidationInfo) -> object:
    if isinstance(given, str | os.PathLike):
        return (info.context or Source()).find(str(given)).absolute()
    return given


Folder: TypeAlias = Annotated[Path, BeforeValidator(_beside_the_case)]

"""What the distributions from data share: their columns, units, bounds and description."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from fracrel.errors import InputError
from fracrel.reading.validation import Source, choose, known_keys

from ..distributions.base import Distribution, moments
from ..distributions.quantities import BOUNDS, Role, in_one_unit
from ..distributions.truncated import truncate
from .columns import Columns, Wanted


class FromData(Distribution):
    """Its columns are lists, or with `file=` the headings of that file's columns."""

    name: ClassVar[str]
    smooth = False

    _columns: ClassVar[Wanted]
    _numbers: ClassVar[Mapping[str, Role]] = BOUNDS
    _words: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """The options that are words, with the choices for each."""

    @classmethod
    def takes(cls) -> tuple[list[str], Mapping[str, Role], Mapping[str, tuple[str, ...]]]:
        """The keys of its columns, of its numbers and of its words."""
        return [key for column in cls._columns for key in column], cls._numbers, cls._words

    def __init__(self, source: Source | None = None, /, **given: Any) -> None:
        source = source or Source()
        given = known_keys(given, [*chain(*self.takes()), "file", "sheet", "unit"])
        columns = Columns(self._columns, given, source)
        self.doubts = columns.doubts
        roles: dict[str, Role] = {
            key: "value" if key in self._columns[0] else "number" for key in columns.found
        }
        numbers, self.unit = in_one_unit(
            given | columns.found, {**roles, **self._numbers}, source.system
        )
        columns.numbers = {key: numbers.pop(key) for key in roles}
        options = numbers | {
            key: choose(given[key], choices, key)
            for key, choices in self._words.items()
            if key in given
        }
        self._described = {"dist": self.name, **columns.describe()}
        self._described |= {k: v for k, v in options.items() if v not in (-math.inf, math.inf)}
        with np.errstate(all="ignore"):
            self._build(columns, options)
        bounds = {key: numbers[key] for key in BOUNDS if key in numbers}
        self.mean, self.std = moments(self)
        truncate(self, **bounds)
        if not self.std > 0:
            raise InputError("only one value has any probability; make it a constant")

    def describe(self) -> dict[str, Any]:
        return dict(self._described)

    def __repr__(self) -> str:
        return f"<{self.name}, mean {self.mean:.6g}, std {self.std:.6g}>"

    @abstractmethod
    def _build(self, columns: Columns, options: Mapping[str, Any]) -> None:
        """Check the data, and set the support and whatever the maps need."""

"""The fatigue load, and the loads beside it."""

from functools import cached_property
from os import PathLike
from typing import Annotated, Self, TypeAlias

import numpy as np
from pydantic import (
    Field,
    GetPydanticSchema,
    TypeAdapter,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from fracrel.adapter import settings_in
from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.settings import File, Measured, Number, Setting, Settings

from ..optional import one_of, or_else
from ..samples import Positive, Samples, rows
from .files import Pattern, read_block_file, read_history
from .spectrum import Spectrum
from .state import Load


class Block(Settings):
    """`cycles` between two multiples of the reference load."""

    max: Number
    """The peak, as a multiple of the reference load."""
    min: Number
    """The valley, as a multiple of the reference load."""
    cycles: Positive
    """How many cycles the block has."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        low, high = self.min.value, self.max.value
        if low is not None and high is not None and high <= low:
            raise InputError("max must be above min")
        return self


def _listed_or_in_a_file(
    given: object, listed: ValidatorFunctionWrapHandler, info: ValidationInfo
) -> object:
    if isinstance(given, str | PathLike | File):
        return TypeAdapter(File).validate_python(given, context=info.context)
    return listed(given)


Blocks: TypeAlias = Annotated[
    list[Block] | File,
    GetPydanticSchema(lambda _, schema: schema(Annotated[list[Block], Field(min_length=1)])),
    WrapValidator(_listed_or_in_a_file),
]


class Loading(Load):
    """A reference load, and the pattern in which it repeats.

    At constant amplitude the reference load is the peak, and the valley is `ratio` times it.
    """

    ratio: Annotated[Setting, Measured("", below=1)] | None = None
    """Constant amplitude: R, the valley over the peak."""
    blocks: Blocks | None = None
    """Blocks of cycles in multiples of the reference load, or a file of them."""
    history: File | None = None
    """A file of loads in their order, which is rainflow counted."""
    column: str | None = None
    """The history's column, if the file has several."""
    scale: Number = Setting(1.0)
    """A factor on the repeating load, such as a random model error."""
    static: Load | None = None
    """A steady primary load under every cycle."""
    residual: Load | None = None
    """Secondary stress. It raises R and Kr, but not Lr."""
    limit: Load | None = None
    """The whole primary load to be borne at any time. It does not grow the crack."""

    @model_validator(mode="after")
    def _one_pattern(self) -> Self:
        one_of(self, "ratio", "blocks", "history")
        if self.history is None and self.column is not None:
            raise InputError("column goes with history")
        self.reference  # noqa: B018
        return self

    @cached_property
    def reference(self) -> Load:
        """The load that the pattern multiplies. A file in stated units brings its own."""
        if self._filed is None or self._filed.kind is None:
            return self
        if self.given:
            raise InputError(
                f"the file's loads are in {self._filed.unit} already, so leave out "
                f"{' and '.join(self.given)}; to multiply them, use scale"
            )
        return self.one(self._filed.unit)

    def spectrum(self, x: Samples, ordered: bool = False) -> Spectrum:
        """The pattern; a long one is condensed unless each cycle is wanted in its order."""
        if self._fixed:
            return self._fixed.cycles if ordered else self._fixed.levels
        if not self._listed:
            low = np.atleast_2d(or_else(self.ratio, x, 0.0))
            return Spectrum(np.ones((1, 1)), low, np.ones((1, 1)))
        return self._blocks(x)

    def extremes(self, spectrum: Spectrum) -> tuple[Array, Array]:
        """The highest peak and the lowest valley."""
        return (self._fixed.cycles if self._fixed else spectrum).extremes

    @property
    def roles(self) -> tuple[set[str], set[str]]:
        """The names of the primary loads, and of the residual ones."""
        primary = (load for load in (self.reference, self.static, self.limit) if load is not None)
        residual = set(self.residual.given if self.residual else ())
        return {name for load in primary for name in load.given}, residual

    @property
    def levels(self) -> int:
        """How many levels a rate is averaged over."""
        return len(self._fixed.levels.high) if self._fixed else len(self._listed) or 1

    @property
    def reverses(self) -> bool:
        """Whether constants alone take the pattern below zero."""
        if self.static is not None:
            return False
        if self._filed:
            return bool(self._filed.cycles.extremes[1][0] < 0)
        valleys = [self.ratio, *(block.min for block in self._listed)]
        return any(valley and (valley.value or 0) < 0 for valley in valleys)

    def describe(self) -> str:
        """The pattern in a few words."""
        if self._filed:
            return f"{self._filed.description}, repeated"
        return f"{len(self._listed)} blocks, repeated" if self._listed else "constant amplitude"

    @property
    def _listed(self) -> list[Block]:
        return self.blocks if isinstance(self.blocks, list) else []

    def _blocks(self, x: Samples) -> Spectrum:
        keys = ("max", "min", "cycles")
        return Spectrum(*(rows(x, *(getattr(b, key)(x) for b in self._listed)) for key in keys))

    @cached_property
    def _fixed(self) -> Pattern | None:
        """The blocks or the history, if they are the same for every sample."""
        if not self._listed or any(setting.variable for setting in settings_in(self._listed)):
            return self._filed
        return Pattern.of_blocks(self._blocks({}), self.describe())

    @cached_property
    def _filed(self) -> Pattern | None:
        if self.history is not None:
            return read_history(self.history, self.column)
        return read_block_file(self.blocks) if isinstance(self.blocks, File) else None

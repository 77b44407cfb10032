"""The base of the geometries that come from a deck: its keys, its units and its values."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from numbers import Real
from typing import TYPE_CHECKING, Annotated, ClassVar, Self, TypeAlias

import numpy as np
from pydantic import Field, JsonValue, PlainValidator, PrivateAttr

from fracrel.errors import InputError, suggest
from fracrel.reading.expressions import Formula
from fracrel.reading.validation import about
from fracrel.settings import File, Measured, NoEffect, Unit, Written
from fracrel.units import factor

from ..calculix.adapter import Phrase
from ..calculix.decks.meshes import INCLUDE, Mesh
from ..calculix.program import Program
from ..command.files import SideFiles
from ..command.folder import printed
from ..command.outages import Seconds
from ..fem.cracks import ProgramName
from ..fracture.geometries import Geometry, Samples
from ..fracture.samples import medians
from .decks import Filled, PartDeck

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

Where: TypeAlias = tuple[tuple[float, ...], ...]


def _coordinate(given: object) -> float | Formula:
    if isinstance(given, Real) and not isinstance(given, bool) and math.isfinite(given):
        return float(given)
    with suppress(InputError):
        if isinstance(given, str | Formula):
            return Formula(given) if isinstance(given, str) else given
    raise InputError(f"expected a bare number in the deck's unit, or a formula, not {given!r:.40}")


Coordinate: TypeAlias = Annotated[float | Formula, PlainValidator(_coordinate)]


class FromDeck(Geometry):
    """Each step of the deck is a load. Its templates see lengths and stresses in its own units."""

    deck: Annotated[PartDeck, Written(File)]
    """The deck of the uncracked part, which may be a Jinja2 template."""
    length_unit: Annotated[Unit, Measured("m")]
    """The deck's unit of length."""
    stress_unit: Annotated[Unit, Measured("MPa")]
    """The deck's unit of stress."""
    mesh: Mesh | None = None
    """A mesh file for the deck."""
    files: SideFiles = Field(default_factory=dict)
    """Further files that the deck needs."""
    values: dict[str, JsonValue] = Field(default_factory=dict)
    """More names for the template: numbers, text or lists."""
    units: dict[str, str] = Field(default_factory=dict)
    """By variable, the unit in which the template sees it."""
    ccx: Annotated[ProgramName, NoEffect] = "ccx"
    """The name or path of the CalculiX program."""
    timeout: Annotated[Annotated[Seconds, Field(gt=0)] | None, NoEffect] = None
    """The longest that one solution may take: seconds, or a time such as "2 h"."""
    accept_warnings: tuple[Phrase, ...] = ()
    """Phrases of CalculiX's warnings that you have judged harmless."""

    _scales: dict[str, float] = PrivateAttr(default_factory=dict)  # of the variables that it uses
    _medians: dict[str, float] = PrivateAttr(default_factory=dict)
    _random: bool = PrivateAttr(False)
    _code: str = PrivateAttr("")

    plain_loads: ClassVar = {"steps[1]": ""}

    @property
    def loads(self) -> dict[str, str]:  # type: ignore[override]
        return {f"steps[{step}]": "" for step in range(1, max(self.deck.steps, 1) + 1)}

    @property
    def cheap(self) -> bool:
        return not self._random

    @property
    def program(self) -> Program:
        return Program(self.ccx, self.timeout, None, self.accept_warnings)

    def vectors(self) -> Sequence[Sequence[float | Formula]]:
        """Those that place the crack, such as its mouth."""
        return ()

    def vectors_at(self, x: Samples | Mapping[str, float]) -> Where:
        """The same with their formulas worked out, at one point."""
        known = self.known(x)
        return tuple(
            tuple(entry(known) if isinstance(entry, Formula) else entry for entry in vector)
            for vector in self.vectors()
        )

    def prepared(self, inputs: "Inputs") -> Self:
        """A copy that knows its variables, with its deck checked at their medians."""
        variables = [*inputs.names, *inputs.constants]
        entries = (entry for vector in self.vectors() for entry in vector)
        placing = {name for entry in entries if isinstance(entry, Formula) for name in entry.names}
        for name in self.values.keys() & set(variables):
            raise InputError(f"geometry.values: '{name}' is also a variable")
        for name in sorted({*self.deck.needs, *placing, *self.units}):
            if name not in (known := [*variables, *self.values]):
                raise InputError(f"geometry: unknown name '{name}'; {suggest(name, known)}")
        ready = self.model_copy()
        used = [name for name in variables if name in placing or self.deck.mentions(name)]
        ready._scales = {name: self._scale(name, inputs.units.get(name)) for name in used}
        ready._random = any(name in inputs.names for name in used)
        ready._medians = {name: np.asarray(value).item() for name, value in medians(inputs).items()}
        with about("geometry"):
            ready._code = self.program.fingerprint()
            steps = len(ready.filled(ready._medians).body.analysis.steps)
            if steps != self.deck.steps:
                raise InputError(
                    f"{self.deck.name} has {steps} steps once it is filled in, but its text has "
                    f"{self.deck.steps}; write each *STEP out once, in the deck or a file beside it"
                )
        return ready

    def fingerprint(self) -> str:
        return f"{self._code} {self._scales}"

    def known(self, x: Samples | Mapping[str, float]) -> dict[str, object]:
        """The names and values that the deck sees at one point."""
        given = {name: np.asarray(x[name]).item() * scale for name, scale in self._scales.items()}
        return {**given, **self.values}

    def filled(self, x: Samples | Mapping[str, float]) -> Filled:
        """The deck at one point."""
        texts = self.deck.render(self.known(x))
        texts |= {name: printed(file.data) for name, file in self.files.items()}
        texts |= {INCLUDE: self.mesh.cards} if self.mesh else {}
        return Filled(self.deck.name, tuple(texts.items()), bool(self.mesh), self.program)

    def _scale(self, name: str, unit: str | None) -> float:
        if name in self.units:
            with about(f"geometry.units.{name}"):
                if unit is None:
                    raise InputError(f"the variable has no unit to convert to {self.units[name]}")
                return factor(unit, self.units[name])
        for own in (self.length_unit, self.stress_unit) if unit else ():
            with suppress(InputError):
                return factor(unit or "", own.text or "")
        return 1.0

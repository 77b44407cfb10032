"""The setting `units`: in which unit the user's own formula, function or deck sees a variable."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, PrivateAttr

from fracrel.adapter import Adapter
from fracrel.errors import InputError, suggest
from fracrel.reading.validation import about
from fracrel.settings import Added
from fracrel.units import factor

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class Scales(dict[str, float]):
    """The factor on each variable that `units` names."""

    @classmethod
    def to(cls, units: Mapping[str, str], inputs: "Inputs") -> Self:
        """From the units in which the variables are written."""
        scales, known = cls(), [*inputs.names, *inputs.constants]
        for name, unit in units.items():
            if name not in known:
                raise InputError(f"units: unknown name '{name}'; {suggest(name, known)}")
            with about(f"units.{name}"):
                if name not in inputs.units:
                    raise InputError(f"the variable has no unit to convert to {unit}")
                scales[name] = factor(inputs.units[name], unit)
        return scales

    def __call__(self, x: Mapping[str, Any]) -> Mapping[str, Any]:
        """The converted values, at one point or at arrays of them."""
        return {**x, **{name: x[name] * scale for name, scale in self.items()}} if self else x

    def fingerprint(self) -> str:
        return "".join(f" {scale!r}" for scale in self.values())


class InBareNumbers(Adapter):
    """Arithmetic on the variables' numbers, each in the unit that `units` gives it."""

    units: Annotated[dict[str, str], Added] = Field(default_factory=dict)
    """For each variable that has a unit, the unit to convert it to, as in `{ a = "m" }`."""

    _scales: Scales = PrivateAttr(default_factory=Scales)

    def fingerprint(self) -> str:
        return super().fingerprint() + self._scales.fingerprint()

    def _converting(self, inputs: "Inputs", used: Collection[str]) -> Self:
        """A bound copy. No unit is assumed, or "1 mm" would be added to "1 m" as 1 + 1."""
        bound = super().bind(inputs)
        bound._scales = Scales.to(self.units, inputs)
        written = {name: unit for name, unit in inputs.units.items() if name in used}
        if unstated := [name for name in written if name not in self.units]:
            table = ", ".join(
                f'{_key(name)} = "{unit}"' for name, unit in (written | self.units).items()
            )
            raise InputError(
                f"units: G is worked out in bare numbers, but '{unstated[0]}' is in "
                f"{written[unstated[0]]}; add units = {{ {table} }}, and change each to the unit "
                "that G expects"
            )
        return bound

    def _guiding(self, inputs: "Inputs", names: list[str]) -> "Inputs":
        """A guide takes a variable as it is written, unless `units` names it."""
        own = inputs.bare(names)
        own.units = {name: unit for name, unit in inputs.units.items() if name in self.units}
        return own


def _key(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else f'"{name}"'

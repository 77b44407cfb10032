"""The rule for adapters that take the variables' numbers as they stand."""

from typing import TYPE_CHECKING

from fracrel.errors import InputError

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


def refuse_units(inputs: "Inputs", adapter: str) -> None:
    """A unit would look as if it were converted, and "1 mm" would be added to "1 m" as 1 + 1."""
    for name, unit in inputs.units.items():
        raise InputError(
            f"adapter: '{adapter}' works in bare numbers and converts nothing, but variable "
            f"'{name}' is in {unit}; write every variable without a unit, in one consistent system"
        )

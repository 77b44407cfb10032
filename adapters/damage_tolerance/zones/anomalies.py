"""How many anomalies there are, and how large."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import PlainValidator
from scipy.special import log_ndtr, ndtri_exp

from fracrel import units
from fracrel.arrays import Array
from fracrel.errors import InputError, quoted, suggest
from fracrel.inputs.data.curves import Exceedance
from fracrel.settings import Settings, Written

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

_POUND = 0.45359237  # kg


@dataclass(frozen=True)
class Quantity:
    """A value in its unit, and the text that shows it as the user gave it."""

    value: float
    unit: str
    text: str

    def fingerprint(self) -> str:
        return f"{self.value!r} {self.unit}"


def _amount(given: object) -> Quantity:
    if isinstance(given, Quantity):
        return given
    value, unit = units.split(given)
    text = f"{value:.8g} {unit or ''}".rstrip()
    if not 0 <= value < np.inf:
        raise InputError(f"must be zero or more, not {value:g}")
    if str(unit).lower() in ("lb", "lbs", "lbm"):  # Elsewhere a pound is a force.
        return Quantity(value * _POUND, "kg", text)
    units.check(unit or "")
    return Quantity(value, unit or "", text)


Amount = Annotated[Quantity, PlainValidator(_amount), Written(float | str)]
"""A mass, volume, area, length or count, and its unit."""


class Anomalies(Settings):
    """The `variable` whose exceedance curve counts the anomalies `per` some amount."""

    variable: str
    """A variable with `dist = "exceedance"`, which counts anomalies above each size."""
    per: Amount
    """The mass, volume, area, length or count for which it counts them."""
    measure: Literal["area", "a", "2a"] = "area"
    """What the curve's values are."""

    def population(self, inputs: "Inputs") -> "Population":
        """The curve, once it is found to be one of single events, in a fitting unit."""
        name, curve = self.variable, inputs.distributions.get(self.variable)
        if curve is None:
            hint = suggest(name, inputs.names)
            raise InputError(f"there is no random variable {quoted(name)}; {hint}")
        if not isinstance(curve, Exceedance) or "periods" in curve.describe():
            raise InputError(f'{quoted(name)} must have dist = "exceedance", without periods')
        if any(name in pair for pair in inputs.correlation):
            raise InputError(f"each anomaly has its own {quoted(name)}, so it has no correlation")
        if self.per.value == 0:
            raise InputError("per must be above 0")
        wanted = "m^2" if self.measure == "area" else "m"
        unit = inputs.units.get(name) or (inputs.system and units.in_system(wanted, inputs.system))
        if not unit:
            raise InputError(f"give the values of {quoted(name)} a unit, such as m{wanted}")
        try:
            return Population(curve, unit, units.factor(unit, wanted))
        except InputError as error:
            cure = 'set measure to "area", "a" or "2a", as the curve has it'
            raise InputError(f"{quoted(name)}: {error}; {cure}") from None


@dataclass(frozen=True)
class Population:
    """Anomalies by rarity: −ln of the share that are larger. `scale` takes `unit` to m or m²."""

    curve: Exceedance
    unit: str
    scale: float

    @property
    def count(self) -> float:
        """How many there are in the amount for which the curve counts them."""
        above = self.curve.expected(self.curve.support)
        return float(above[0] - above[1])

    @property
    def last(self) -> float:
        """The rarity of the curve's last row."""
        assert self.curve.data_range is not None
        return -float(log_ndtr(-self.curve.to_standard(self.curve.data_range[1])))

    def size(self, rarity: Array) -> Array:
        """In the curve's own unit."""
        return self.curve.to_physical(-ndtri_exp(-np.maximum(rarity, 1e-12)))

"""The failure assessment diagrams that a case file can name, by their `curve`."""

from abc import abstractmethod
from functools import cached_property
from typing import Annotated, ClassVar, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.tables import read_table
from fracrel.settings import Added, File, Measured, Setting, Settings

from ..optional import one_of, or_else
from ..roots import crossing
from ..samples import Positive, Real, Resistance, Samples, Strength
from . import fad


class Assessment(Settings):
    """A point passes while Kr < f(Lr) and Lr is below the cut-off."""

    toughness: Resistance
    """The toughness Kmat, over which K is Kr."""
    interaction: Annotated[Literal["rho", "v"], Added] = "rho"
    """How plasticity joins secondary stress to primary: by ρ, or by V."""

    title: ClassVar[str]

    @abstractmethod
    def f(self, x: Samples, lr: Array) -> Array:
        """The curve, without its cut-off."""

    @abstractmethod
    def lr(self, x: Samples, reference_stress: Array) -> Array:
        """The load ratio."""

    @abstractmethod
    def lr_max(self, x: Samples) -> Real:
        """The cut-off."""

    @property
    def correction(self) -> str:
        """The symbol of what allows for the plasticity that residual stress adds."""
        return "ρ" if self.interaction == "rho" else "V"

    def kr(self, x: Samples, lr: Array, primary: Array, secondary: Array) -> tuple[Array, Array]:
        """Kr from the K of the primary loads and of the residual stress, and χ = Ks·Lr/Kp."""
        chi = np.where(primary > 0, secondary * lr / primary, 0)
        if self.interaction == "rho":
            return (primary + secondary) / self.toughness(x) + fad.rho(lr, chi), chi
        v = np.where(secondary > 0, fad.v_factor(lr, chi), 1.0)
        return (primary + v * secondary) / self.toughness(x), chi

    def margin(self, x: Samples, lr: Array, kr: Array) -> Array:
        """|OB|/|OA| − 1, for the ray from the origin through the point A to the boundary at B."""
        # No curve rises above one.
        reach = np.minimum(self.lr_max(x) / lr, 1 / np.maximum(kr, 0))
        lr, kr = np.nan_to_num(reach * lr), np.nan_to_num(reach * kr)
        return reach * crossing(lambda along: along * kr - self.f(x, along * lr), lr.shape) - 1


class ToughnessOnly(Assessment):
    """Fracture at K = toughness, with no cut-off for collapse."""

    curve: Literal["toughness"] = "toughness"
    yield_strength: Strength | None = None
    """Gives Lr, and a warning where the section yields."""

    title = "toughness only"

    def f(self, x: Samples, lr: Array) -> Array:
        return np.ones_like(lr)

    def lr(self, x: Samples, reference_stress: Array) -> Array:
        return reference_stress / or_else(self.yield_strength, x, np.inf)

    def lr_max(self, x: Samples) -> Real:
        return np.inf


class Ductile(Assessment):
    """A diagram cut off at the flow stress, or at the Lr given as `cutoff`."""

    yield_strength: Strength
    """The yield strength, over which the reference stress is Lr."""
    tensile_strength: Strength
    """The tensile strength. Its mean with the yield strength is the flow stress."""
    cutoff: Positive | None = None
    """The Lr of collapse; by default the flow stress over the yield strength."""

    @model_validator(mode="after")
    def _hardens(self) -> Self:
        if (self.tensile_strength.value or np.inf) < (self.yield_strength.value or 0):
            raise InputError("tensile_strength must not be below yield_strength")
        return self

    def lr(self, x: Samples, reference_stress: Array) -> Array:
        return reference_stress / self.yield_strength(x)

    def lr_max(self, x: Samples) -> Real:
        return or_else(self.cutoff, x, self._flow(x))

    def _flow(self, x: Samples) -> Real:
        return 0.5 + 0.5 * self.tensile_strength(x) / self.yield_strength(x)


class Revision3(Ductile):
    """The general curve of R6 Revision 3, which is also that of API 579."""

    curve: Literal["r6-rev3", "api-579"] = "r6-rev3"

    title = "R6 Rev 3 option 1 (API 579 level 2)"

    def f(self, x: Samples, lr: Array) -> Array:
        return fad.r6_revision_3(lr)


class Option1(Ductile):
    """Option 1 of R6 Revision 4 and BS 7910, for a material that yields smoothly."""

    curve: Literal["option-1"] = "option-1"
    modulus: Strength
    """Young's modulus."""

    title = "BS 7910 option 1, continuous yielding"

    def f(self, x: Samples, lr: Array) -> Array:
        return fad.option_1(lr, self.yield_strength(x), self.tensile_strength(x), self.modulus(x))


class Option1Plateau(Ductile):
    """Option 1 for a material with a yield plateau."""

    curve: Literal["option-1-plateau"] = "option-1-plateau"
    modulus: Strength
    """Young's modulus."""
    plateau: Annotated[Setting, Measured("", at_least=0)] | None = None
    """The Lüders strain; by default an estimate for steel."""

    title = "BS 7910 option 1, with a yield plateau"

    def f(self, x: Samples, lr: Array) -> Array:
        strength = self.yield_strength(x)
        strain = or_else(self.plateau, x, fad.plateau_length(strength))
        return fad.option_1_plateau(lr, strength, self.tensile_strength(x), self.modulus(x), strain)


class Option2(Ductile):
    """From a Ramberg–Osgood `hardening` exponent, or a file of true stress and true strain."""

    curve: Literal["option-2"] = "option-2"
    modulus: Strength
    """Young's modulus."""
    hardening: Annotated[Setting, Measured("", at_least=1)] | None = None
    """The Ramberg–Osgood exponent."""
    stress_strain: File | None = None
    """A table of true stress and true strain, in place of `hardening`."""

    title = "BS 7910 option 2"

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        one_of(self, "hardening", "stress_strain")
        if self.stress_strain is not None:
            self._measured  # noqa: B018
        return self

    def f(self, x: Samples, lr: Array) -> Array:
        strength, modulus = self.yield_strength(x), self.modulus(x)
        if self.hardening is not None:
            return fad.option_2(lr, fad.ramberg_osgood(lr, strength, modulus, self.hardening(x)))
        stress = np.maximum(lr * strength, 1e-9)
        strain = np.interp(stress, *self._measured)
        return fad.option_2(lr, np.maximum(modulus * strain / stress, 1))

    def lr_max(self, x: Samples) -> Real:
        # The curve is never taken past the last stress measured.
        last = np.inf if self.stress_strain is None else self._measured[0][-1]
        return np.asarray(np.minimum(super().lr_max(x), last / self.yield_strength(x)))

    @cached_property
    def _measured(self) -> tuple[Array, Array]:
        assert self.stress_strain is not None
        table = read_table(self.stress_strain, expect=("stress", "strain"))
        if table.unit("stress") is None:
            raise InputError(f'{table.name}: give the unit in the heading, as in "stress [MPa]"')
        stress, strain = table.numbers("stress", unit="MPa"), table.numbers("strain", unit="")
        if len(stress) < 2 or np.any(np.diff(stress) < 0) or np.any(np.diff(strain) <= 0):
            raise InputError(f"{table.name}: true stress and true strain must both rise")
        return np.append(0.0, stress), np.append(0.0, strain)


class StripYield(Ductile):
    """The curve of the strip-yield model."""

    curve: Literal["strip-yield"] = "strip-yield"

    title = "strip yield"

    def f(self, x: Samples, lr: Array) -> Array:
        return fad.strip_yield(lr / self._flow(x))


AnyAssessment: TypeAlias = Annotated[
    Revision3 | Option1 | Option1Plateau | Option2 | StripYield | ToughnessOnly,
    Field(discriminator="curve"),
]

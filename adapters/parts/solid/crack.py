"""A surface crack in a flat wall that has a part's thickness, and its stress along the depth."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, NamedTuple, Self

import numpy as np
from pydantic import FiniteFloat, PrivateAttr, model_validator

from fracrel.arrays import Array
from fracrel.charts import Chart
from fracrel.errors import InputError
from fracrel.settings import Measured, Setting, Unit

from ...fracture.assessment.reference_stress import Reference
from ...fracture.geometries import Amounts, Flags, Intensities, Real, Samples, Size
from ...fracture.geometries.base import worked_out
from ...fracture.geometries.elliptical import Shaped
from ...fracture.geometries.surface import Surface
from ...fracture.profiles import Profile

if TYPE_CHECKING:
    from .survey import Survey

FLAT = (
    "K is that of a flat wall under the uncracked part's stress along the depth: "
    "it ignores the part's curvature"
)
_ADDED = "the pressure on the surface acts in the crack too; say whether it does with face_pressure"
_LEFT_OUT = (
    "the surface at the mouth seems to be under pressure, and K has none on the crack's faces; "
    "give it, or 0, as face_pressure"
)


class Wall(NamedTuple):
    """A part as it was surveyed, and the plate that stands for it."""

    survey: "Survey"
    plate: Surface


class SolidCrack(Shaped):
    """Of depth a and length 2c. The wall's `thickness` and `width` are measured unless given."""

    kind: str = "deck"
    length_unit: Annotated[Unit, Measured("m")]
    """The unit of length of the model."""
    stress_unit: Annotated[Unit, Measured("MPa")]
    """The unit of stress of the model."""
    thickness: Size | None = None
    """Of the flat wall that stands for the part; measured by default."""
    width: Size | None = None
    """Of the flat wall that stands for the part; measured by default."""
    face_pressure: list[FiniteFloat] | None = None
    """For each step, a pressure in the crack, in `stress_unit`."""
    reference: Reference = "restrained"
    """A plate's formula for the reference stress, which gives Lr."""

    finite_past_limits = _needs_c = True

    _last: tuple[Hashable, Wall] | None = PrivateAttr(None)

    @abstractmethod
    def _survey(self, x: Samples) -> "Survey":
        """Of the part at one sample."""

    def _variant(self, x: Samples) -> Hashable:
        """What tells this sample's part from another's."""
        return None

    @model_validator(mode="after")
    def _a_pressure_for_each_load(self) -> Self:
        if self.face_pressure is not None and len(self.face_pressure) != len(self.loads):
            raise InputError(f"face_pressure needs {len(self.loads)} number(s), one for each step")
        return self

    def room(self, x: Samples) -> Sequence[Real]:
        return self._wall(x).plate.room(x)

    def intensities(self, x: Samples, size: Array) -> Intensities:
        survey, plate = self._wall(x)
        k = plate.intensities(x, size)
        pressures = zip(self.loads, self.face_pressure or survey["pressures"], strict=True)
        uniform = worked_out(k["stress"]) * self.stress_unit.scale
        return {name: worked_out(k[name]) + p * uniform if p else k[name] for name, p in pressures}

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        plate = self._wall(x).plate
        return plate.reference_stress(x, size, {**dict.fromkeys(plate.loads, 0.0), **load})

    def outside(self, x: Samples, size: Array) -> Flags:
        return {FLAT: True, **self._wall(x).plate.outside(x, size)}

    def outside_under(self, x: Samples, size: Array) -> Mapping[str, Flags]:
        survey, plate = self._wall(x)
        ranges = plate.outside_under(x, np.minimum(size, plate.limits(x)))
        a, c = size / self.length_unit.scale
        found = {}
        for step, name in enumerate(self.loads):
            doubts = {
                "shear on the crack's plane is over a tenth of the opening stress; K is for mode I "
                "alone, so check normal": a > survey["sheared_from"][step],
                "the stress along the surface rises by over a tenth within the crack's length, "
                "which K leaves out; put the mouth where it is highest": (
                    c > survey["higher_from"][step]
                ),
            }
            if self.face_pressure is None and survey["pressures"][step]:
                doubts[_ADDED] = True
            elif self.face_pressure is None and survey["pressed"][step]:
                doubts[_LEFT_OUT] = True
            noted = dict.fromkeys(survey["notes"][step], True)
            found[name] = {f"step {step + 1}: {text}": at for text, at in doubts.items()}
            found[name] |= noted | dict(ranges[name])
        return found

    def outside_reference(self, x: Samples) -> Mapping[str, Flags]:
        return self._wall(x).plate.outside_reference(x)

    def describe(self) -> dict[str, str]:
        return {
            "geometry": f"surface crack in a solid part, by weight functions{self._fixed}; {FLAT}",
            "reference stress": f"{self.reference}, of the stress linearised through the wall",
        }

    def drawings(self, x: Samples) -> Sequence[Chart]:
        from .drawings import drawings

        return drawings(self, self._wall(x).survey, x)

    def _check_fit(self, x: Samples, thickness: float, half_width: float) -> None:
        """Refuse a first crack that is larger than a wall, which is in the mesh's units."""
        room = self._plate(thickness, half_width, {}).limits(x)[:, 0]
        for name, value, limit in zip("ac", self.initial(x)[:, 0], room, strict=True):
            if value >= limit:
                raise InputError(
                    f"the crack does not fit, and its path leaves the part; {name} is "
                    f"{value * 1e3:g} mm, and the part ends at {limit * 1e3:.4g} mm"
                )

    def _wall(self, x: Samples) -> Wall:
        variant, last = self._variant(x), self._last
        if last is None or last[0] != variant:
            survey = self._survey(x)
            units = {"depth_unit": self.length_unit.text, "stress_unit": self.stress_unit.text}
            profiles = {
                name: Profile.model_validate({"depths": survey["depths"], "stresses": s, **units})
                for name, s in zip(self.loads, survey["stresses"], strict=True)
            }
            plate = self._plate(survey["depths"][-1], survey["half_width"], profiles)
            self._last = last = variant, Wall(survey, plate)
        return last[1]

    def _plate(self, thickness: float, half_width: float, profiles: dict[str, Profile]) -> Surface:
        scale = self.length_unit.scale
        width = Setting(2 * half_width * scale) if np.isfinite(half_width) else None
        return Surface.model_construct(
            a=self.a,
            thickness=self.thickness or Setting(thickness * scale),
            width=self.width or width,
            reference=self.reference,
            profiles=profiles,
        )

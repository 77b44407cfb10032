"""The base of the geometries that take stress profiles. Each profile is one more of their loads."""

import re
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
from pydantic import model_validator

from fracrel.arrays import Array
from fracrel.errors import InputError

from ..loads.loading import Loading
from ..profiles import ROUNDING, Profile
from ..samples import medians
from ..weight_functions import Stress
from . import Amounts, Flags, Geometry, Intensities, Real, Samples

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class Profiled(Geometry):
    """A crack in a wall, with `profiles` of stress beside its `plain_loads`."""

    profiles: dict[str, Profile] | None = None
    """Stress profiles on the crack's plane, by name. Each name is then a load."""

    plain_loads: ClassVar[Mapping[str, str]] = {"stress": "MPa", "bending": "MPa"}
    _takes_two_sides: ClassVar[bool] = False

    @abstractmethod
    def wall(self, x: Samples) -> Real | None:
        """The t of x/t, if the part has one."""

    @abstractmethod
    def _plain(self, x: Samples, size: Array) -> Intensities:
        """K for one unit of each plain load."""

    @abstractmethod
    def _weighted(self, x: Samples, size: Array, profile: Profile, plain: Intensities) -> Array:
        """K for a profile."""

    def _depth(self, x: Samples, size: Array) -> Real:
        """How far into a profile the crack reaches."""
        return np.asarray(size[0])

    def _outside_weights(self, x: Samples, size: Array) -> Flags:
        """The ranges that the weight function has left."""
        return {}

    @model_validator(mode="after")
    def _usable_profiles(self) -> Self:
        for name, profile in self._profiles.items():
            if not re.fullmatch(r"[^\W\d_]\w*", name):
                raise InputError(f"profiles.{name}: name it with letters, digits and _")
            if name.lower() in (*self.plain_loads, *Loading.model_fields):
                raise InputError(f"profiles.{name}: loading uses that word; choose another name")
            if not profile.absolute and self.wall(defaultdict(lambda: np.ones(1))) is None:
                raise InputError(f"profiles.{name}: its depths are x/W; give width, or depth_unit")
            if profile.two_sided and not self._takes_two_sides:
                raise InputError(
                    f"profiles.{name}: x runs from the cracked face, so none is below 0"
                )
        return self

    @property
    def loads(self) -> Mapping[str, str]:  # type: ignore[override]
        return {**self.plain_loads, **{name: each.unit for name, each in self._profiles.items()}}

    def intensities(self, x: Samples, size: Array) -> Intensities:
        plain = self._plain(x, size)
        if not self.profiles:
            return plain
        profiles = self.profiles.items()
        return {**plain, **{name: self._weighted(x, size, each, plain) for name, each in profiles}}

    def linearised(self, x: Samples, load: Amounts) -> Amounts:
        """The load with the force and the moment of its profiles in its stress and bending."""
        if not self.profiles:
            return load
        stress, bending = load["stress"], load.get("bending", 0.0)
        for name, profile in self._profiles.items():
            if np.any(load[name]):
                membrane, moment = self._resultants(x, profile)
                stress, bending = stress + load[name] * membrane, bending + load[name] * moment
        return {**load, "stress": stress, "bending": bending}

    def check_roles(self, primary: Collection[str], secondary: Collection[str]) -> None:
        for name, profile in self._profiles.items():
            if name not in primary and name not in secondary:
                amount = '"100 MPa"' if profile.unit else "1"
                raise InputError(
                    f"geometry.profiles.{name}: no load uses it; give its amplitude in loading, "
                    f"as in {name} = {amount}"
                )

    def prepared(self, inputs: "Inputs") -> Self:
        ready, x = super().prepared(inputs), medians(inputs)
        for name, profile in self._profiles.items():
            depth, reach = np.max(self._depth(x, self.initial(x))), np.max(self._reach(x, profile))
            if depth > reach * (1 + ROUNDING):
                raise InputError(
                    f"geometry.profiles.{name}: it is shorter than the crack; it ends at "
                    f"{reach * 1e3:g} mm and the crack is {depth * 1e3:g} mm deep, so extend it"
                )
        return ready

    def outside_under(self, x: Samples, size: Array) -> Mapping[str, Flags]:
        return {
            name: {
                **self._outside_weights(x, size),
                f"the crack is deeper than the profile '{name}', whose last stress was used": (
                    self._depth(x, size) > self._reach(x, profile) * (1 + ROUNDING)
                ),
            }
            for name, profile in self._profiles.items()
        }

    def outside_reference(self, x: Samples) -> Mapping[str, Flags]:
        return {
            name: {
                f"the profile '{name}' stops short of the far side, so Lr takes it further": (
                    self.wall(x) is None or self._reach(x, profile) < self._span(x) * (1 - ROUNDING)
                )
            }
            for name, profile in self._profiles.items()
        }

    def _described(self) -> dict[str, str]:
        """What `describe` adds for the keys of this class."""
        named = (name + " (in x/t)" * (not each.absolute) for name, each in self._profiles.items())
        return {"stress profiles": ", ".join(named)} if self.profiles else {}

    @property
    def _profiles(self) -> Mapping[str, Profile]:
        return self.profiles or {}

    def _along(self, x: Samples, profile: Profile, side: int = 1) -> Stress:
        return profile.stress(self._scale(x), side)

    def _reach(self, x: Samples, profile: Profile) -> Real:
        return profile.reach(self._scale(x))

    def _scale(self, x: Samples) -> Real:
        return np.nan if (wall := self.wall(x)) is None else wall

    def _span(self, x: Samples) -> Real:
        """The depth of the far side."""
        return self.room(x)[0]

    def _resultants(self, x: Samples, profile: Profile) -> tuple[Array, Array]:
        """Pm and Pb."""
        mean, first = averages(self._along(x, profile), self._span(x))
        return mean, 3 * mean - 6 * first


def averages(stress: Stress, span: Real) -> tuple[Array, Array]:
    """The means of σ and of σ·x/span, from 0 to the span."""
    moments = stress.mouth_moments(np.atleast_1d(span), 4)
    return 2 * moments[1], 2 * moments[3]

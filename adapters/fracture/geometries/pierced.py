"""The bases of cracks that pass through a wall, and of those that have passed through it."""

from typing import Literal

from fracrel.arrays import Array

from ..profiles import Profile
from . import Geometry, Intensities, Real, Samples, Size
from .base import worked_out
from .profiled import Profiled


class Piercing(Geometry):
    """A crack that may go on as its `through_wall` once its depth has reached the far face."""

    breakthrough: Literal["fail", "continue"] = "fail"
    """Whether the crack goes on as a through crack once a has reached the far face."""

    def after_breakthrough(self) -> Geometry | None:
        return None if self.breakthrough == "fail" else self.through_wall()


class Pierced(Profiled):
    """A profile acts by its force and its moment. What balances itself in the wall is left out."""

    thickness: Size
    """The wall's thickness t."""

    @classmethod
    def in_place_of(cls, crack: Profiled) -> "Pierced":
        """In the same part as a crack that has not yet passed through."""
        shared = cls.model_fields.keys() & type(crack).model_fields.keys() - {"kind"}
        return cls.model_construct(**{key: getattr(crack, key) for key in shared})

    def wall(self, x: Samples) -> Real:
        return self.thickness(x)

    def _weighted(self, x: Samples, size: Array, profile: Profile, plain: Intensities) -> Array:
        membrane, moment = self._resultants(x, profile)
        return membrane * worked_out(plain["stress"]) + moment * worked_out(plain["bending"])

    def _depth(self, x: Samples, size: Array) -> Real:
        return self.thickness(x)

    def _span(self, x: Samples) -> Real:
        return self.thickness(x)

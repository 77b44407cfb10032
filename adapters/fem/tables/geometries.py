"""Geometries for `damage-tolerance` and `sif` whose Y comes from a table of finite-element solves.

Each is its handbook namesake with other factors; the reference stress and limits are unchanged.
"""

from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr

from fracrel.arrays import Array
from fracrel.errors import InputError

from ...fracture.geometries import Flags, Intensities, Samples, Size
from ...fracture.geometries.centre import Centre
from ...fracture.geometries.edge import Edge
from ...fracture.geometries.elliptical import finite_width
from ...fracture.geometries.specimens import BendSpecimen
from ...fracture.geometries.surface import Surface
from ...fracture.geometries.through import ThroughCrack
from ...fracture.loads.state import Load
from ...fracture.samples import medians
from ..cracks import Crack, unverified
from .tabulated import Aspects, Depths, Tabulated

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class _Plane(Tabulated, ThroughCrack):
    """Tabulated as Y·(1 − a/W)^power, which takes out its rise as the ligament goes."""

    width: Size
    """The full width W."""

    _power: ClassVar[float] = 1.5

    def _axes(self) -> list[Array]:
        # Chebyshev's spacing: a spline is weakest at its ends.
        low, high = self.depths
        return [low + (high - low) * np.sin(np.linspace(0, np.pi / 2, self.points)) ** 2]

    def _model_at(self, *point: float) -> tuple[Crack, float]:
        return self._unit(point[0]), (1 - point[0]) ** self._power

    @abstractmethod
    def _unit(self, share: Any) -> Crack:
        """The part of unit width."""

    def intensities(self, x: Samples, size: Array) -> Intensities:
        return dict(zip(self.loads, self._k(x, size), strict=True))

    def _k(self, x: Samples, size: Array) -> Array:
        """A row for each load, on a part of unit section."""
        share = self.share(x, size)
        return self._interpolant(share) / (1 - share) ** self._power * np.sqrt(np.pi * size)

    def outside(self, x: Samples, size: Array) -> Flags:
        assert isinstance(self, Centre | Edge | BendSpecimen)
        return {**self._beyond_table(self.share(x, size)), **unverified(self, x, size)}


class FemEdge(_Plane, Edge):
    """An edge crack under tension and bending."""

    kind: str = "fem-edge"

    def _unit(self, share: Any) -> Crack:
        return Edge.model_validate({"a": share, "width": 1})


class FemCentre(_Plane, Centre):
    """A centre crack under tension."""

    kind: str = "fem-centre"

    loads: ClassVar = {"stress": "MPa"}
    _power = 0.5

    def _unit(self, share: Any) -> Crack:
        return Centre.model_validate({"a": share / 2, "width": 1})


class FemBendSpecimen(_Plane, BendSpecimen):
    """Solved at the median S/W, and scaled by the bending moment for another."""

    kind: str = "fem-bend-specimen"

    _median: float = PrivateAttr(4.0)

    def prepared(self, inputs: "Inputs") -> Self:
        ready = self.model_copy()
        ready._median = round(np.asarray(self.slenderness(medians(inputs))).item(), 6)
        return super(FemBendSpecimen, ready).prepared(inputs)

    @property
    def _part(self) -> str:
        return f"{self.kind} of S/W {self._median}"

    def _unit(self, share: Any) -> Crack:
        sizes = {"a": share, "width": 1, "thickness": 1, "span": self._median}
        return BendSpecimen.model_validate(sizes)

    def intensities(self, x: Samples, size: Array) -> Intensities:
        scale = self.slenderness(x) / (self._median * self.thickness(x) * self.width(x))
        return {"force": self._k(x, size)[0] * scale}

    def outside(self, x: Samples, size: Array) -> Flags:
        far = np.abs(self.slenderness(x) / self._median - 1) > 0.1
        return {**super().outside(x, size), "S/W is over 10% from that of the table": far}


class FemSurface(Tabulated, Surface):
    """Solved for a wide plate, and multiplied by Newman and Raju's finite-width factor."""

    kind: str = "fem-surface"
    code: Literal["calculix"] = "calculix"
    depths: Depths = (0.05, 0.8)
    aspects: Aspects = (0.4, 1.2)
    """The table's range of a/c, within 0.2 to 2."""
    points: Annotated[int, Field(ge=4, le=50)] = 5
    bending: bool = False
    """Whether to solve for bending too, at twice the cost."""

    @property
    def loads(self) -> dict[str, str]:  # type: ignore[override]
        return {"stress": "MPa"} | ({"bending": "MPa"} if self.bending else {})

    def check(self, load: Load, key: str) -> None:
        if load.bending is not None and not self.bending:
            raise InputError(f"{key}.bending: set bending = true in the geometry, to solve for it")
        super().check(load, key)

    def _axes(self) -> list[Array]:
        shapes = np.log(np.geomspace(*self.aspects, self.points))
        return [np.linspace(*self.depths, self.points), shapes]

    def _model_at(self, *point: float) -> tuple[Crack, float]:
        depth, shape = point
        return Surface.model_validate({"a": depth, "aspect": np.exp(shape), "thickness": 1}), 1.0

    def intensities(self, x: Samples, size: Array) -> Intensities:
        (a, c), (thickness, half_width) = size, self.room(x)
        columns = self._interpolant(a / thickness, np.log(a / c))
        k = columns * finite_width(c, a / thickness, half_width) * np.sqrt(np.pi * a)
        return dict(zip(self.loads, (k[:2], k[2:]), strict=False))

    def outside(self, x: Samples, size: Array) -> Flags:
        (a, c), (thickness, half_width) = size, self.room(x)
        wide = self.model_copy(update={"width": None})
        return {
            **self._beyond_table(a / thickness, np.log(a / c)),
            **unverified(wide, x, size),
            self._beyond("the crack is longer than half the width"): c > half_width / 2,
        }

    def outside_under(self, x: Samples, size: Array) -> dict[str, Flags]:
        return {}

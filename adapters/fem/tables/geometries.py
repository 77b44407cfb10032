"""Geometries for `damage-tolerance` and `sif` whose Y comes from a table of finite-element solves.

Each is its handbook namesake with other factors; the reference stress and limits are unchanged.
"""

from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr

from fracrel.arrays import Array
from fracrel.errors import InputError

from ...fracture import newman_raju
from ...fracture.elliptical_cracks import Surface
from ...fracture.loads.state import Load
from ...fracture.samples import Flags, Real, Samples, Size
from ...fracture.specimens import BendSpecimen
from ...fracture.through_cracks import Centre, Edge, ThroughCrack
from ..cracks import Crack, slenderness, unverified
from .tabulated import Aspects, Depths, Tabulated

if TYPE_CHECKING:
    from fracrel.inputs import Inputs


class _Plane(Tabulated, ThroughCrack):
    """Tabulated as Y·(1 − a/W)^power, which takes out its rise as the ligament goes."""

    width: Size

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

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        share = self.share(x, size)
        columns = self._interpolant(share) / (1 - share) ** self._power
        return columns[0], columns[-1]

    def outside(self, x: Samples, size: Array) -> Flags:
        assert isinstance(self, Centre | Edge | BendSpecimen)
        return {**self._beyond_table(self.share(x, size)), **unverified(self, x, size)}


class FemEdge(_Plane, Edge):
    """An edge crack under tension and bending."""

    kind: Literal["fem-edge"] = "fem-edge"  # type: ignore[assignment]

    def _unit(self, share: Any) -> Crack:
        return Edge.model_validate({"a": share, "width": 1})


class FemCentre(_Plane, Centre):
    """A centre crack under tension."""

    kind: Literal["fem-centre"] = "fem-centre"  # type: ignore[assignment]

    _power = 0.5

    @property
    def loads(self) -> tuple[str, ...]:
        return ("stress",)

    def _unit(self, share: Any) -> Crack:
        return Centre.model_validate({"a": share / 2, "width": 1})


class FemBendSpecimen(_Plane, BendSpecimen):
    """Solved at the median S/W, and scaled by the bending moment for another."""

    kind: Literal["fem-bend-specimen"] = "fem-bend-specimen"  # type: ignore[assignment]

    _median: float = PrivateAttr(4.0)

    def prepared(self, inputs: "Inputs") -> Self:
        medians = inputs.to_physical(np.zeros((1, inputs.dimension)))
        ready = self.model_copy()
        ready._median = round(np.asarray(slenderness(self, medians)).item(), 6)
        return super(FemBendSpecimen, ready).prepared(inputs)

    @property
    def _part(self) -> str:
        return f"{self.kind} of S/W {self._median}"

    def _unit(self, share: Any) -> Crack:
        sizes = {"a": share, "width": 1, "thickness": 1, "span": self._median}
        return BendSpecimen.model_validate(sizes)

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        return super().factors(x, size)[0] * slenderness(self, x) / self._median, 0.0

    def outside(self, x: Samples, size: Array) -> Flags:
        far = np.abs(slenderness(self, x) / self._median - 1) > 0.1
        return {**super().outside(x, size), "S/W is over 10% from that of the table": far}


class FemSurface(Tabulated, Surface):
    """Solved for a wide plate, and multiplied by Newman and Raju's finite-width factor."""

    kind: Literal["fem-surface"] = "fem-surface"  # type: ignore[assignment]
    code: Literal["calculix"] = "calculix"
    depths: Depths = (0.05, 0.8)
    aspects: Aspects = (0.4, 1.2)
    points: Annotated[int, Field(ge=4, le=50)] = 5
    bending: bool = False

    @property
    def loads(self) -> tuple[str, ...]:
        return ("stress", "bending") if self.bending else ("stress",)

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

    def factors(self, x: Samples, size: Array) -> tuple[Real, Real]:
        (a, c), (thickness, half_width) = size, self._room(x)
        columns = self._interpolant(a / thickness, np.log(a / c))
        columns = columns * newman_raju.finite_width(c, a / thickness, half_width)
        return columns[:2], columns[2:] if self.bending else 0.0

    def outside(self, x: Samples, size: Array) -> Flags:
        (a, c), (thickness, half_width) = size, self._room(x)
        wide = self.model_copy(update={"width": None})
        return {
            **self._beyond_table(a / thickness, np.log(a / c)),
            **unverified(wide, x, size),
            self._beyond("the crack is longer than half the width"): c > half_width / 2,
        }

    def outside_in_bending(self, x: Samples, size: Array) -> Flags:
        return {}

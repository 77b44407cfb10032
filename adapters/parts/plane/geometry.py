"""The geometry `deck`, for a plane part."""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from fracrel.arrays import Array
from fracrel.charts import Chart
from fracrel.errors import InputError
from fracrel.outcomes import Outcome, as_outcome
from fracrel.reading.validation import about
from fracrel.solver import RunAll, Solver

from ...fracture.assessment.reference_stress import FORMULAS, primary, short_of_one
from ...fracture.geometries import Amounts, Flags, Intensities, Real, Samples
from ...fracture.geometries.base import intensity
from ...fracture.samples import count, one_sample
from ..source import Coordinate, FromDeck
from . import cautions, figures
from .solving import REVISION, Placed, Solved

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

Point: TypeAlias = Annotated[list[Coordinate], Field(min_length=2, max_length=2)]


def _in_turn(solver: Solver, points: Sequence[Mapping[str, float]]) -> list[Outcome]:
    return [as_outcome(solver.run(x)) for x in points]


class PlaneDeck(FromDeck):
    """A straight crack through the thickness, from a point on the boundary of an uncracked deck.

    `mouth`, `face_pressure` and `ligament_stress` are in the deck's units.
    """

    kind: str = "deck"
    mouth: Point
    """Where the crack starts on the boundary, in `length_unit`. It need not be a node."""
    direction: Point | None = None
    """The crack's straight path; by default squarely into the part."""
    face_pressure: tuple[float, ...] | None = None
    """For each step, the pressure of a fluid in the crack, in `stress_unit`."""
    reference: Literal["net-section", "restrained", "pin-ended"] | None = None
    """The formula for the reference stress; by default chosen from the part's shape."""
    ligament_stress: tuple[float, ...] | None = None
    """For each step, your own primary stress on the uncracked ligament, for Lr."""
    points: Annotated[int, Field(ge=5, le=50)] = 9
    """The sizes in the table of K, before its checks add more."""

    _grows: bool = PrivateAttr(True)
    _ligament: float = PrivateAttr(np.inf)  # at the medians, in m
    _last: tuple[object, Solved] | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _one_for_each_step(self) -> Self:
        for key in "face_pressure", "ligament_stress":
            if (given := getattr(self, key)) is not None and len(given) != len(self.loads):
                raise InputError(f"{key} needs a value for each of the {len(self.loads)} steps")
        if self.reference and self.ligament_stress:
            raise InputError("give reference or ligament_stress, not both")
        return self

    def vectors(self) -> Sequence[Point]:
        return [self.mouth, self.direction] if self.direction else [self.mouth]

    def standing(self) -> Self:
        standing = self.model_copy()
        standing._grows = False
        return standing

    def prepared(self, inputs: "Inputs") -> Self:
        ready = super().prepared(inputs)
        with about("geometry"):
            ready._ligament = ready._placed(ready._medians).site.ligament * self.length_unit.scale
        ready._last = None
        if self.a.variable not in inputs.names and ready.a(ready._medians) >= ready._ligament:
            raise InputError(
                "geometry: the crack does not fit, since its path leaves the part after "
                f"{ready._ligament / self.length_unit.scale:.4g} {self.length_unit.text}"
            )
        return ready

    def set_up(self, run_all: RunAll, loads: Collection[str]) -> None:
        a = self.a(self._medians) / self.length_unit.scale
        used = [name in loads for name in self.loads]
        with about("geometry"):
            cautions.refuse_coarse(
                self._placed(self._medians).stress(), used, a, self.length_unit.text
            )
        self._solved(one_sample(self._medians), run_all, whole=True)

    def fingerprint(self) -> str:
        return f"{super().fingerprint()} {REVISION}"

    def room(self, x: Samples) -> Sequence[Real]:
        if self.cheap:
            return [self._ligament]
        return [self._solved(x).table.ligament * self.length_unit.scale]

    def intensities(self, x: Samples, size: Array) -> Intensities:
        return self._modes(x, size)[0]

    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        solved = self._solved(x)
        of_steps = solved.table.stress.linearised
        if self.ligament_stress:
            of_steps = np.outer([1, 0], self.ligament_stress)
        else:  # The table's stress has the faces' pressure all along the ligament.
            of_steps = of_steps - np.outer([1, 0], solved.pressures)
        stresses = {
            kind: sum(load[name] * each for name, each in zip(self.loads, row, strict=True))
            for kind, row in zip(
                ("stress", "bending"), of_steps * self.stress_unit.scale, strict=True
            )
        }
        share = short_of_one(size[0] / self.room(x)[0])
        return FORMULAS[self._reference(solved)](share, *primary(stresses))

    def outside(self, x: Samples, size: Array) -> Flags:
        return cautions.of_the_table(self._solved(x), size[0] / self.length_unit.scale)

    def outside_under(self, x: Samples, size: Array) -> Mapping[str, Flags]:
        a = size[0] / self.length_unit.scale
        each = cautions.of_the_steps(self._solved(x), a, self.face_pressure is not None)
        return dict(zip(self.loads, each, strict=True))

    def warnings(self, x: Samples, size: Array, acting: Collection[Amounts]) -> Flags:
        opening, sliding = (
            np.abs([intensity(mode, load)[0] for load in acting if load]).max(axis=0)
            for mode in self._modes(x, size)
        )
        return {**super().warnings(x, size, acting), **cautions.of_the_modes(opening, sliding)}

    def describe(self) -> dict[str, str]:
        source, stress = "the part's own weight function", "from the stress on the ligament"
        if self._medians:
            solved = self._solved(one_sample(self._medians), whole=True)
            sizes, error = len(solved.table.sizes), solved.table.error
            source += f" at {sizes} sizes; estimated interpolation error {error:.2%}"
            stress = f"{self._reference(solved)}, {stress}"
        return {
            "geometry": f"crack in {self.deck.name} ({source})",
            "reference stress": "net-section, from ligament_stress"
            if self.ligament_stress
            else stress,
        }

    def drawings(self, x: Samples) -> Sequence[Chart]:
        placed, length = self._placed(x), self.length_unit
        steps = placed.filled.body.analysis.steps
        names = [f"step {s.number}" + (f" ({s.name})" if s.name else "") for s in steps]
        a = float(self.initial(x)[0, 0]) / length.scale
        table = self._solved(x, whole=True).table
        return [
            figures.part(placed.site, min(a, table.ligament), length.text or ""),
            *figures.loads(table, names, length.scale, self.stress_unit.scale),
        ]

    def _reference(self, solved: Solved) -> str:
        """Where the ligament is all that joins two pieces, nothing else can take its moment."""
        alone = solved.severs and not self.ligament_stress
        return self.reference or ("pin-ended" if alone else "net-section")

    def _modes(self, x: Samples, size: Array) -> list[dict[str, Array]]:
        length = self.length_unit.scale
        modes = self._solved(x).table(size[0] / length)
        scale = self.stress_unit.scale * np.sqrt(length)
        return [dict(zip(self.loads, k * scale, strict=True)) for k in modes]

    def _placed(self, x: Samples | Mapping[str, float]) -> Placed:
        if not np.isfinite(vectors := self.vectors_at(x)).all():
            raise InputError("a formula in mouth or direction gives no number")
        mouth, *given = ((float(first), float(second)) for first, second in vectors)
        return Placed(self.filled(x), mouth, given[0] if given else None, self.face_pressure)

    def _solved(self, x: Samples, run_all: RunAll = _in_turn, whole: bool = False) -> Solved:
        """A crack that stands still in a random part needs only its own size, unless `whole`."""
        only, key = None, None
        if not self.cheap:
            assert count(x) == 1, "a random part is solved for one sample at a time"
            if not (whole or self._grows):
                only = float(self.initial(x)[0, 0]) / self.length_unit.scale
            key = self.known(x), only
        if (last := self._last) is None or last[0] != key:
            placed = self._placed(self._medians if self.cheap else x)
            last = self._last = key, placed.solved(run_all, self.points, only)
        return last[1]

"""Where a table's K is not to be trusted. Sizes are in the deck's unit."""

from collections.abc import Sequence

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import InputError

from ...fracture.geometries import Flags
from .solving import Solved
from .stresses import PathStress
from .table import DEEPEST, TOLERANCE

_DOUBTFUL, _TOO_COARSE = 0.015, 0.03  # estimated errors in K from the analyst's mesh
_FEELS_ITS_IMAGE = 0.1  # a over the way to a plane of symmetry, from which K differs by about 1%
_MIXED = 0.1


def refuse_coarse(stress: PathStress, used: Sequence[bool], a: float, unit: str | None) -> None:
    """For the median crack, in the steps used. Smaller ones get a warning and their share of pf."""
    errors = stress.error(a)[:, 0] * used
    if errors.max() > _TOO_COARSE:
        raise InputError(
            f"the mesh is too coarse for a crack of {a:.3g} {unit}: the stress of step "
            f"{errors.argmax() + 1} changes so fast across the element at the mouth, "
            f"{stress.element:.3g} {unit} deep, that K may err by {errors.max():.0%}; "
            "use smaller elements there, and quadratic ones"
        )


def of_the_table(solved: Solved, a: Array) -> Flags:
    """Under any load."""
    table = solved.table
    end = f"to {solved.obstacle} on its path" if solved.obstacle else "through the ligament"
    return {
        f"the crack is over {DEEPEST:.0%} of the way {end}, where K is extrapolated": (
            a > table.sizes[-1] * (1 + 1e-6)
        ),
        f"the table of K misses its checks by over {TOLERANCE:.0%}; raise geometry.points": (
            table.error > TOLERANCE
        ),
        "a straight edge of the part is held as a plane of symmetry is, so K is that of the crack "
        "together with its mirror image; for one crack, model the whole part": (
            a > _FEELS_ITS_IMAGE * solved.mirror
        ),
    }


def of_the_steps(solved: Solved, a: Array, pressure_stated: bool) -> list[Flags]:
    """Under each step."""
    errors, found = solved.table.stress.error(a), []
    for step, (error, pressure) in enumerate(zip(errors, solved.pressures, strict=True), 1):
        flags: Flags = {
            f"the mesh at the mouth is too coarse for so small a crack: K of step {step} may err "
            f"by over {_DOUBTFUL:.1%}; refine it": error > _DOUBTFUL,
            f"step {step} presses on the surface at the mouth, so its pressure acts in the crack "
            "too; give geometry.face_pressure, with zeros if no fluid gets in": (
                pressure > 0 and not pressure_stated
            ),
        }
        found.append({**flags, solved.carried[step]: True} if step in solved.carried else flags)
    return found


def of_the_modes(opening: Array, sliding: Array) -> Flags:
    """From the largest KI and KII under the loads that act."""
    return {
        "KII is above a tenth of KI, so the crack would turn from its straight path, and KI alone "
        "is assessed; check geometry.direction": np.asarray(sliding > _MIXED * opening)
    }

"""What CalculiX prints wrongly, or for only a part of the model, without a word."""

import numpy as np

from ...command.errors import Unreadable
from ..decks.analysis import SEGMENTS
from ..decks.cards import element_types, named, repeated
from ..results import Block
from .quantities import FORCES
from .solution import Solution

# Sums over material, which grow with the share of a ring that is modelled.
_AMOUNTS = (
    "heat generation",
    "internal energy",
    "kinetic energy",
    "volume",
    "mass",
    "body heating",
)
_EXTENSIVE = (
    *FORCES,
    *_AMOUNTS,
    *(f"total {amount}" for amount in _AMOUNTS),
    *("rfl", "contact print energy", "total contact spring energy", "total surface force"),
)
_OF_A_WEDGE = ("total mass moment", "center of gravity", "participation", "effective modal")
# *SECTION PRINT sums over half of the points on an edge of these.
_HALVED = {family + kind for family in ("CPS", "CPE", "CAX") for kind in ("4", "8R")}
_IMBALANCE = 1e-3  # Of the largest force: more than a converged solution leaves.
_BY_REACTIONS = "print RF or RFL at its nodes, with TOTALS=YES"


def correction(block: Block, component: int | str | None, solution: Solution) -> int:
    """The factor that makes a value that of the whole part. Raises if no factor would."""
    analysis, name, part = solution.analysis, block.name.lower(), str(component).lower()
    if analysis.has_elements("U") and (name in FORCES or (name == "stresses" and part.isalpha())):
        raise Unreadable(
            "for user elements CalculiX prints moments under RF, and section forces under S; "
            "read S, with a component by its number"
        )
    if name in FORCES:
        _check_reactions(block, {"x": [0], "y": [1], "z": [2]}.get(part[-1], [0, 1, 2]), solution)
    if name.startswith("total") and "surface" not in name:
        _check_total(block, solution)
    on_surface = block.columns[:1] == ("surface",) or name == "total surface flux"
    sections = {card.options.get("SURFACE") for card in named(analysis.cards, "*SECTIONPRINT")}
    if on_surface and block.set in sections and (halved := element_types(analysis.model) & _HALVED):
        raise Unreadable(
            f"*SECTION PRINT sums over only half of a section of {min(halved)} elements; "
            f"{_BY_REACTIONS}"
        )
    if name in _EXTENSIVE and named(analysis.model, "*CYCLICSYMMETRYMODEL"):
        solution.notes.append(f"{block.name} is that of one segment of a cyclic model")
    return _whole_ring(name, part, on_surface) if analysis.is_axisymmetric else 1


def _check_reactions(block: Block, axes: list[int], solution: Solution) -> None:
    """Where a beam is held against turning, some of the moment may be printed as a force."""
    analysis = solution.analysis
    for table in solution.everywhere(block.step, "RF"):
        forces, noise = table.values[:, axes], _IMBALANCE * np.abs(table.values).max()
        if (np.abs(forces.sum(axis=0)) > noise).any():
            raise Unreadable(
                "the forces RF break equilibrium, as CalculiX's reactions do where a beam is held "
                "against turning; read the beam's stresses, or its SECTION FORCES from .frd"
            )
        clamped = forces[np.isin(table.numbers, analysis.clamped)]
        if ((clamped > noise).any(axis=0) & (clamped < -noise).any(axis=0)).any():
            solution.doubt(
                "opposed reactions RF at the clamped ends of beams may be false, since CalculiX "
                "prints some of a support's moment as a force"
            )
    loads = (line for card in named(analysis.cards, "*DLOAD") for line in card.data)
    if any({"GRAV", "CENTRIF"} & {*line.fields} for line in loads):
        solution.notes.append(
            "RF at a support is its reaction less the share of the body load that acts on its nodes"
        )


def _check_total(block: Block, solution: Solution) -> None:
    of_nodes = block.name in ("total force", "total heat generation")
    sets = solution.analysis.node_sets if of_nodes else solution.analysis.element_sets
    if twice := repeated(sets.get(block.set or "", ())):
        raise Unreadable(
            f"set {block.set} lists {twice[0]} more than once, and {block.name} counts it as "
            'often; read the single values, with pick = "sum"'
        )


def _whole_ring(name: str, part: str, on_surface: bool) -> int:
    if name in FORCES and part not in ("2", "y", "fy", "f2"):
        raise Unreadable(
            "in an axisymmetric model only the axial force, y, can be read: CalculiX solves a "
            "segment of the ring, and mixes its hoop force into the radial one"
        )
    is_inertia = name == "mass" and part not in ("none", "1", "mass")
    if on_surface or is_inertia or name.startswith(_OF_A_WEDGE):
        cure = f"; {_BY_REACTIONS}" if on_surface else ""
        raise Unreadable(f"in an axisymmetric model, {name} is that of a 2° segment{cure}")
    # Of all these, the .frd file gives forces alone for the whole ring.
    return SEGMENTS if name in _EXTENSIVE and name != "forc" else 1

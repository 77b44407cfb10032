"""The part's own weight functions at one size of crack, from one run of CalculiX.

K is a sum over the displacements, by the interaction integral. So by Betti's theorem, the
displacements of the faces under that sum's coefficients, put on as forces, are K for a unit force
at each point of the faces. One step for each mode thus serves for any number of loads.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import SolverError
from fracrel.outcomes import Crash, Outcome
from fracrel.solver import Solver

from ...calculix.decks.cards import rows
from ...calculix.decks.writing import element_lines, fixed_lines, force_lines, node_lines, template
from ...calculix.program import Program, Run
from ...calculix.results import read_dat
from ...command.errors import Unreadable
from ...fem.interaction import Domain
from ...fem.model import Indices
from ..decks import solved
from .insertion import Insertion, with_crack
from .site import Site


class Weights(NamedTuple):
    """KI and KII are sums of these times the uncracked part's stresses at the depths."""

    depths: Array
    of_shear: Array  # (mode, depth)
    of_tension: Array

    @classmethod
    def of(cls, outcome: Outcome) -> "Weights":
        if isinstance(outcome.g, Crash):
            raise SolverError(f"no table of K: {outcome.g.reason}")
        table = np.reshape(np.array(outcome.outputs["weights"]), (5, -1))
        return cls(table[0], table[1:3], table[3:])


@dataclass(frozen=True)
class CrackedRuns(Solver):
    """Each size `a` as a run, so that a study's workers can share them."""

    site: Site
    program: Program

    def run(self, x: Mapping[str, float]) -> Outcome:
        what = f"the part with a crack of {x['a']:.4g}"
        weights = solved(self.program, what, lambda run: self.weights(x["a"], run))
        return Outcome(0.0, {"weights": np.vstack(weights).ravel().tolist()})

    def fingerprint(self) -> str:
        return ""  # They are never stored.

    def weights(self, a: float, run: Run) -> Weights:
        site, cracked = self.site, with_crack(self.site, a)
        domain = Domain(cracked.patch, site.materials[site.own_section], cracked.radius)
        edges = cracked.patch.edges[cracked.faces]
        shown = np.unique(edges)
        run.solve(_deck(site, a, cracked, domain.of_displacements(), shown))
        blocks = read_dat(run.read("dat"))
        if len(blocks) != 2 or any(len(block.numbers) != len(shown) for block in blocks):
            raise Unreadable("CalculiX did not print every displacement")
        moved = np.array([b.values[np.argsort(b.numbers), :2] for b in blocks]) @ site.axes.T
        on = domain.faces(cracked.faces)
        weights = on.weights + on.values @ moved[:, np.searchsorted(shown, edges)]
        # The faces are freed of the traction that the uncracked part has there.
        weights = (weights * -on.normals[..., 1:]).reshape(2, -1, 2)
        return Weights(a + on.points[..., 0].ravel(), weights[..., 0], weights[..., 1])


def _deck(site: Site, a: float, cracked: Insertion, forces: Array, shown: Indices) -> str:
    """In plane strain whatever the part is in, since CPS is a slab, which spoils small cracks."""
    points = site.in_the_deck(cracked.patch.points + np.array([a, 0]))
    added = np.arange(len(points) - len(site.numbers)) + site.numbers[-1] + 1
    numbers = np.concatenate([site.numbers, added])
    blocks = [*site.mesh.blocks, *cracked.patch.blocks]
    sections = np.concatenate([np.where(cracked.gone, -1, site.sections), cracked.sections])
    of_blocks = np.split(sections, np.cumsum([len(block) for block in blocks])[:-1])
    groups = [
        (int(section), block[own == section])
        for block, own in zip(blocks, of_blocks, strict=True)
        for section in np.unique(own[own >= 0])
    ]
    firsts = np.cumsum([1, *(len(cells) for _, cells in groups)]).tolist()
    held = cracked.supports.held.copy()
    if not cracked.supports.bound.any():
        used = np.concatenate([cells[:, 0] for _, cells in groups])
        one = used[np.hypot(*cracked.patch.points[used].T).argmax()]
        other = used[np.hypot(*(points[used] - points[one]).T).argmax()]
        held[one] = held[other, np.abs(points[other] - points[one]).argmin()] = True
    thickness = cracked.radius  # A slab far thicker than its elements is ill-conditioned.
    return template(
        "part.inp.j2",
        nodes=node_lines(points, numbers),
        groups=[
            (cells.shape[1], site.materials[section], element_lines(numbers[cells] - 1, start))
            for (section, cells), start in zip(groups, firsts, strict=False)
        ],
        thickness=thickness,
        faces=rows(numbers[shown]),
        constraints=cracked.supports.cards(numbers),
        fixed=fixed_lines(held, numbers),
        modes=[force_lines(mode @ site.axes * thickness, numbers) for mode in forces],
    )

"""CalculiX as the code behind the built-in crack models."""

from fracrel.arrays import Array
from fracrel.errors import SolverError

from ..command.errors import Unreadable
from ..command.folder import RunFolder
from ..fem.adapter import Solve
from ..fem.model import Elastic, Model
from .decks.writing import element_lines, fixed_lines, force_lines, node_lines, template
from .program import Program, Run
from .results import read_dat

_ELEMENTS = {"triangle6": "CPE6", "hexahedron20": "C3D20R"}


def solve(run: Run, model: Model, material: Elastic) -> dict[str, Array]:
    """The displacements under each of the model's loads."""
    model.check()
    nodes, dimension = model.points.shape
    # A plane model is solved as a slab. One far thicker than its elements is ill-conditioned.
    thickness = float(model.front.distance.max()) if dimension == 2 else None
    deck = template(
        "crack.inp.j2",
        nodes=node_lines(model.points),
        element=_ELEMENTS[model.element.name],
        elements=element_lines(model.cells),
        modulus=material.modulus,
        poisson=material.poisson,
        thickness=thickness,
        fixed=fixed_lines(model.fixed),
        loads={
            name: force_lines(forces * (thickness or 1)) for name, forces in model.loads.items()
        },
    )
    run.solve(deck)
    blocks = read_dat(run.read("dat"))
    if len(blocks) != len(model.loads) or any(len(block.numbers) != nodes for block in blocks):
        raise Unreadable("CalculiX did not print every displacement")
    return {name: b.values[:, :dimension] for name, b in zip(model.loads, blocks, strict=True)}


def standalone(ccx: str) -> tuple[Solve, str]:
    """The code for solves outside any study's runs, and what identifies it."""
    program = Program(ccx)

    def solve_apart(model: Model, material: Elastic) -> dict[str, Array]:
        with RunFolder() as folder:
            run = Run(program, folder)
            try:
                return solve(run, model, material)
            except Unreadable as error:
                raise SolverError(run.crash(error).reason) from None

    return solve_apart, f"CalculiX {program.fingerprint()}"

"""What is taken from a finished run of the analyst's deck: named outputs, and the fields."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from fracrel.errors import InputError
from fracrel.settings import Written

from ..command.errors import Unreadable
from ..command.outputs import Extract
from ..fem.export import write_vtu
from .cracked.output import AlongFront, AtTip, Intensity, kind_of
from .decks.analysis import Analysis
from .decks.body import Body
from .decks.loads import initial_temperatures
from .program import Run
from .results import read_frd, read_frd_mesh
from .results.dat import without_marks
from .solutions.outputs import Result
from .solutions.quantities import FORCES
from .solutions.solution import Solution

Place: TypeAlias = Result | Extract | Intensity


def _output(given: object, info: ValidationInfo) -> Place:
    """A regular expression reaches what is in no table."""
    if isinstance(given, Result | Extract | Intensity):
        return given
    if not isinstance(given, Mapping):
        raise InputError('expected a table, such as { result = "U", node = 5, component = "y" }')
    if "regex" not in given:
        return (kind_of(given) or Result).model_validate(given, context=info.context)
    if given.get("pick") == "all":
        raise InputError("pick one of the values")
    return Extract.model_validate({"file": "job.dat", **given}, context=info.context)


AnyOutput: TypeAlias = Annotated[
    Place, PlainValidator(_output), Written(Result | AtTip | AlongFront | Extract)
]


def solve_for(places: Mapping[str, Place], analysis: Analysis, run: Run) -> Solution:
    """Solve the deck, with what these outputs need printed beside its own tables."""
    results = [place for place in places.values() if isinstance(place, Result)]
    axes = {result.wanted_axes for result in results if result.file == "dat"}
    forces = any(name in FORCES for result in results for name in result.headings)
    # Grounded springs take forces that no node shows.
    forces = forces and analysis.has_elements("B") and not analysis.has_elements("SPRING1")
    everywhere = ["RF"] * forces
    if any(isinstance(place, Intensity) for place in places.values()):
        everywhere += ["U", "NT"] if initial_temperatures(analysis) else ["U"]
    return Solution(analysis, run, sorted(filter(None, axes)), everywhere)


def read_outputs(places: Mapping[str, Place], solution: Solution) -> dict[str, float | list[float]]:
    outputs: dict[str, float | list[float]] = {}
    body = None
    for name, place in places.items():
        try:
            if isinstance(place, Result):
                outputs[name] = place.read(solution)
            elif isinstance(place, Intensity):
                outputs[name] = place.read(body := body or Body(solution.analysis), solution)
            elif place.file == "job.dat":
                outputs[name] = place.read(without_marks(solution.confirmed_dat))
            else:
                outputs[name] = place.read(solution.run.folder.read(place.file))
        except (Unreadable, InputError) as error:
            raise Unreadable(f"output '{name}': {error}") from None
    return outputs


def export(run: Run, folder: Path, x: Mapping[str, float]) -> str:
    """The mesh and the last of each field of the .frd file, as VTU. A missing value is NaN."""
    text = run.read("frd")
    nodes, numbered = read_frd_mesh(text)
    if not numbered:
        raise Unreadable("vtu: the .frd file has no mesh; ask for a field with *NODE FILE")
    place = {number: row for row, number in enumerate(nodes.numbers.tolist())}
    cells = {kind: np.vectorize(place.get)(numbers) for kind, numbers in numbered.items()}
    fields = {}
    # A mode is drawn only where there is no true state to draw.
    blocks = sorted(read_frd(text), key=lambda block: block.mode is None)
    for name, block in {b.name: b for b in blocks if b.text and not b.imaginary}.items():
        fields[name] = np.full((len(place), block.values.shape[1]), np.nan)
        shown = np.isin(block.numbers, nodes.numbers)
        fields[name][[place[n] for n in block.numbers[shown].tolist()]] = block.values[shown]
    return write_vtu(folder, x, nodes.values, cells, fields)

"""CalculiX as a solver: a built-in crack model, or the analyst's own deck."""

import shutil
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated, Self, TypeAlias

from pydantic import Field, PrivateAttr, StringConstraints, model_validator

from fracrel.errors import InputError, SolverError
from fracrel.outcomes import Crash, Outcome
from fracrel.settings import Added, NoEffect

from ..command.errors import Unreadable
from ..command.files import Decks
from ..command.folder import RunFolder, printed
from ..command.templated import Templated
from ..fem.adapter import CrackAdapter, Solve
from ..fem.cracks import ProgramName
from . import cracks, restraint
from .decks.analysis import Analysis
from .decks.filling import checked_deck
from .decks.meshes import INCLUDE, Mesh
from .program import INSTALL, Program, Run
from .reading import AnyOutput, export, read_outputs, solve_for
from .solutions.outputs import Result
from .solutions.quantities import PURE_NUMBERS

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

_FOR_A_GEOMETRY = ("loading", "toughness", "modulus", "poisson", "refined")
_FOR_A_DECK = (
    "outputs",
    "g",
    "fails",
    "mesh",
    "files",
    "values",
    "units",
    "check_restraint",
    "accept_warnings",
    "output_units",
)
_MISREADINGS = (
    "a result in local axes was taken for global, and a mode or an earlier step for the last state",
    "forces, volumes and energies of an axisymmetric model were those of a 2° segment",
    "a set generated over a gap in the nodes' numbers had zeros among its values",
    "buckling factors and the reactions of beams were taken as printed, and could be wrong",
    "a regular expression could take part of a number, and field(n) wrote fewer digits than fit",
)

Phrase: TypeAlias = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class Calculix(Templated, CrackAdapter):
    """CalculiX: 2D and 3D cracks by the J-integral, or your own templated deck."""

    ccx: Annotated[ProgramName, NoEffect] = "ccx"
    """The name or path of the CalculiX program."""
    deck: Decks = Field(default_factory=dict)
    """Your own Jinja2 deck, in place of a built-in `geometry`."""
    mesh: Mesh | None = None
    """A mesh file for the deck."""
    outputs: dict[str, AnyOutput] = Field(default_factory=dict)
    """The results to read from your deck, by name."""
    check_restraint: bool = True
    """Whether to refuse a model that is free to move as a rigid body."""
    accept_warnings: Annotated[tuple[Phrase, ...], Added] = ()
    """Phrases of CalculiX's warnings that you have judged harmless."""

    _identity: str = PrivateAttr("")

    @classmethod
    def lacks(cls) -> str | None:
        return None if shutil.which("ccx") else f"ccx is not on PATH; {INSTALL}"

    @classmethod
    def standalone(cls, program: str) -> tuple[Solve, str]:
        return cracks.standalone(program)

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if bool(self.deck) == (self.geometry is not None):
            raise InputError("give either a geometry, for a built-in crack, or a deck of your own")
        for key in _FOR_A_GEOMETRY if self.deck else _FOR_A_DECK:
            if key in self.model_fields_set:
                raise InputError(f"{key} does not go with a {'deck' if self.deck else 'geometry'}")
        if self.deck and not (self.outputs and self.g):
            raise InputError("a deck needs outputs, and g, a formula of them")
        for name, place in self.outputs.items():
            if name in self.limit_state.names and getattr(place, "pick", None) == "all":
                raise InputError(f"g: '{name}' is a list; pick one of its values")
        names = ["job.inp", *list(self.deck)[1:], *self.files, *([INCLUDE] if self.mesh else [])]
        for name in names[1:]:
            if names.count(name) > 1 or name.startswith(("job.", "restraint.", "job-")):
                raise InputError(f"the name '{name}' is taken in the run folder; rename the file")
        return self

    def bind(self, inputs: "Inputs") -> Self:
        bound = super().bind(inputs)
        bound._identity = self._program.fingerprint()
        return bound

    def needs(self) -> dict[str, set[str]]:
        return {deck.name: deck.needs() for deck in self.deck.values()}

    def output_names(self) -> list[str]:
        return list(self.outputs)

    def fingerprint(self) -> str:
        return f"{super().fingerprint()} {self._identity}"

    def describe(self) -> Mapping[str, str]:
        if self.g is None:
            return {"code": "CalculiX", **self._method()}
        described = {"code": "CalculiX", "deck": next(iter(self.deck))}
        described |= self.limit_state.describe()
        accepted = "; ".join(self.accept_warnings)
        return described | ({"accepted warnings": accepted} if accepted else {})

    def output_unit(self, output: str) -> str | None:
        """A deck has no units, so only a pure number's is known unless the user says."""
        unit, place = super().output_unit(output), self.outputs.get(output)
        if unit is None and isinstance(place, Result) and place.headings[0] in PURE_NUMBERS:
            return ""
        return unit

    def misreadings(self) -> Sequence[str]:
        return _MISREADINGS if self.deck else ()

    def run(self, x: Mapping[str, float]) -> Outcome:
        def work(folder: RunFolder) -> Outcome | Crash:
            run = Run(self._program, folder)
            try:
                if self.deck:
                    return self._own_deck(x, run)
                return self._assess(x, partial(cracks.solve, run))
            except (Unreadable, SolverError, InputError) as error:
                return run.crash(error)

        return self.attempt(work)

    @property
    def _program(self) -> Program:
        return Program(self.ccx, self.timeout, self.env, self.accept_warnings)

    def _own_deck(self, x: Mapping[str, float], run: Run) -> Outcome:
        known = self.known(x)
        analysis, notes = self._write(known, run.folder)
        if self.check_restraint:
            probe = Run(run.program, run.folder, "restraint")
            held = restraint.is_held(analysis.cards, probe)
            if held is False:
                return Outcome(probe.crash(restraint.UNCONSTRAINED))
            notes += [] if held else [restraint.UNCHECKED]
        solution = solve_for(self.outputs, analysis, run)
        solution.notes += notes
        outputs = read_outputs(self.outputs, solution)
        g = self.margin({**known, **outputs})
        exported = {"vtu": export(run, self.vtu, x)} if self.vtu else {}
        return Outcome(g, {**outputs, **exported}, solution.warnings())

    def _write(self, known: Mapping[str, object], folder: RunFolder) -> tuple[Analysis, list[str]]:
        """Fill the folder, and give the checked deck, with a note of what is left out of it."""
        texts = {name: deck.render(known) for name, deck in self.deck.items()}
        texts |= {INCLUDE: self.mesh.cards} if self.mesh else {}
        main, *others = texts
        for name in others:
            folder.write(name, texts[name])
        for name, file in self.files.items():
            folder.write(name, file.data, executable=file.executable)
        # Written first, so that a refused deck can be read in the folder.
        folder.write("job.inp", texts[main])
        files = {name: printed(file.data) for name, file in self.files.items()}
        return checked_deck(main, files | texts, has_mesh=bool(self.mesh))

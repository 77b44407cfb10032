"""The analyst's deck: as it was given, and as it is filled in and solved."""

import hashlib
import os
import posixpath
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TypeVar

from pydantic_core import core_schema

from fracrel.arrays import Array
from fracrel.errors import InputError, SolverError
from fracrel.reading.validation import Source
from fracrel.solver import study_folder

from ..calculix import restraint
from ..calculix.decks.body import Body
from ..calculix.decks.filling import checked_deck
from ..calculix.decks.linear import refuse_nonlinear
from ..calculix.program import Program, Run
from ..calculix.solutions.fields import nodal_stresses
from ..command.errors import Unreadable
from ..command.files import Deck
from ..command.folder import RunFolder

Found = TypeVar("Found")

_INCLUDE = re.compile(r'(?im)^[ \t]*\*[ \t]*INCLUDE[^=\n]*=[ \t]*"?([^"\n{]*?)"?[ \t\r]*$')
_STEP = re.compile(r"(?im)^[ \t]*\*[ \t]*STEP\b")
_TAG = re.compile(r"\{[{%#]")


@dataclass(frozen=True)
class PartDeck:
    """A deck and the files beside it that it includes. Each may be a template."""

    name: str
    files: Mapping[str, Deck] = field(repr=False)

    @classmethod
    def load(cls, path: Path) -> "PartDeck":
        files = {path.name: Deck.load(path)}
        waiting = [path.name]
        while waiting:
            for written in _INCLUDE.findall(files[waiting.pop()].source):
                name = posixpath.normpath(written.replace("\\", "/"))
                # One that is not here may come from `mesh` or `files`, and is missed if not.
                if name not in files and (path.parent / name).is_file():
                    files[name] = Deck.load(path.parent / name)
                    waiting.append(name)
        return cls(path.name, files)

    @cached_property
    def steps(self) -> int:
        return sum(len(_STEP.findall(file.source)) for file in self.files.values())

    @cached_property
    def needs(self) -> set[str]:
        """The names that the templates cannot do without."""
        return set().union(*(file.needs() for file in self._templates.values()))

    def mentions(self, name: str) -> bool:
        """Whether a template may use a name, if only with a default."""
        sources = (s for f in self._templates.values() for s in (f.source, *f.includes.values()))
        tags = (tag for text in sources for tag in re.findall(r"(?s)\{[{%].*?[}%]\}", text))
        return any(re.search(rf"\b{re.escape(name)}\b", tag) for tag in tags)

    def render(self, values: Mapping[str, object]) -> dict[str, str]:
        texts = {name: file.source for name, file in self.files.items()}
        return texts | {name: file.render(values) for name, file in self._templates.items()}

    def fingerprint(self) -> str:
        return " ".join(file.fingerprint() for file in self.files.values())

    @cached_property
    def _templates(self) -> dict[str, Deck]:
        return {name: file for name, file in self.files.items() if _TAG.search(file.source)}

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        def deck(given: object, info: core_schema.ValidationInfo) -> PartDeck:
            if isinstance(given, PartDeck):
                return given
            if not isinstance(given, str | os.PathLike):
                raise InputError("expected a deck's name, in quotes")
            return cls.load((info.context or Source()).find(str(given)))

        return core_schema.with_info_plain_validator_function(deck)


@dataclass(frozen=True)
class Filled:
    """A deck with its values in, ready to read and to solve. `texts` are named files."""

    name: str
    texts: tuple[tuple[str, str], ...] = field(repr=False)
    has_mesh: bool
    program: Program = field(compare=False)

    @cached_property
    def digest(self) -> str:
        """All that its solution rests on."""
        texts = [hashlib.sha256(text.encode()).hexdigest() for _, text in self.texts]
        return " ".join([*texts, self.program.fingerprint(), *self.program.accepted])

    @property
    def body(self) -> Body:
        """The deck's part, if its steps can be superposed."""
        return _body(self)

    def stresses(self, known_held: bool = False) -> Array:
        """(step, node, component), by one solve, after another to see that the part is held."""

        def solve(run: Run) -> Array:
            probe = Run(run.program, run.folder, "restraint")
            if not known_held and restraint.is_held(self.body.analysis.cards, probe) is False:
                raise Unreadable(restraint.UNCONSTRAINED)
            return nodal_stresses(self.body, run)

        return solved(self.program, self.name, solve)


@lru_cache(maxsize=2)  # A case is bound several times over, and a body is large.
def _body(filled: Filled) -> Body:
    analysis, _ = checked_deck(filled.name, dict(filled.texts), filled.has_mesh)
    refuse_nonlinear(analysis)
    return Body(analysis)


def solved(program: Program, what: str, work: Callable[[Run], Found]) -> Found:
    """Work in a run folder of its own, which a study keeps if the solver fails."""
    study = study_folder()
    with RunFolder(root=study and study / "runs") as folder:
        run = Run(program, folder)
        try:
            return work(run)
        except Unreadable as error:
            raise SolverError(f"{what}: {run.crash(error).reason}") from None

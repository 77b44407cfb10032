"""Finding and running ccx, whose exit status does not tell whether it succeeded."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fracrel.errors import InputError
from fracrel.outcomes import Crash

from ..command.arguments import digest
from ..command.errors import CannotStart, Unreadable
from ..command.folder import RunFolder
from ..command.process import Finished, execute
from . import messages

INSTALL = (
    "install CalculiX with 'sudo apt install calculix-ccx' (Debian, Ubuntu) or "
    "'conda install -c conda-forge calculix', or give its path as the setting ccx"
)


@dataclass(frozen=True)
class Program:
    """The solver, by the name or path that finds it on any worker."""

    name: str = "ccx"
    timeout: float | None = None
    env: Mapping[str, str] | None = None
    accepted: Sequence[str] = ()  # Phrases of the warnings that the user has read.

    def find(self) -> str:
        path = shutil.which(self.name)
        if path is None:
            raise InputError(f"cannot find the program '{self.name}'; {INSTALL}")
        return str(Path(path).absolute())

    def fingerprint(self) -> str:
        return digest(Path(self.find()))


class Run:
    """One deck in a run folder. Its name is short, since ccx mangles long or spaced paths."""

    def __init__(self, program: Program, folder: RunFolder, name: str = "job") -> None:
        self.program, self.folder, self.name = program, folder, name
        self._finished: Finished | None = None

    def solve(self, deck: str) -> None:
        """Run the deck, and raise Unreadable if its results cannot be used."""
        self.folder.write(f"{self.name}.inp", deck)
        program = self.program
        try:
            argv = [program.find(), "-i", self.name]
        except InputError as error:
            raise CannotStart(str(error)) from None
        self._finished = execute(argv, self.folder, timeout=program.timeout, env=program.env)
        if fault := self._fault(self._finished):
            raise Unreadable(fault)

    def read(self, ending: str) -> str:
        """The text of a file of results."""
        return self.folder.read(f"{self.name}.{ending}")

    def crash(self, why: object) -> Crash:
        """This run as a crash, with what is needed to look into it."""
        if self._finished is not None:
            return self._finished.crash(str(why))
        self.folder.failed = True
        deck = self.folder.path / f"{self.name}.inp"
        shown = self.folder.kept and deck.exists()
        return Crash(f"{why}\nthe deck, filled in: {deck}" if shown else str(why))

    @property
    def log(self) -> str:
        return self._finished.stdout if self._finished else ""

    def _fault(self, finished: Finished) -> str | None:
        if finished.status is None:
            return finished.trouble
        if errors := messages.errors(self.log):
            return f"CalculiX: {' '.join(errors[:2])}"
        if finished.trouble:
            return finished.trouble
        if ignored := messages.ignored_input(self.log, self.program.accepted):
            return f"CalculiX ignored part of the deck: {ignored}. {messages.HOW_TO_ACCEPT}"
        if "Job finished" not in self.log:
            return "CalculiX stopped without finishing the job"
        return None

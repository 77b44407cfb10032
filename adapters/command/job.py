"""What every adapter that runs a program shares: folders, a time limit, retries and outages."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from fracrel.adapter import Adapter
from fracrel.outcomes import Crash, Outcome
from fracrel.settings import Folder, NoEffect
from fracrel.solver import study_folder

from .errors import CannotStart
from .folder import Keep, RunFolder
from .outages import Outages, Seconds


class Job(Adapter):
    """An adapter whose runs each start a program in a folder of their own."""

    timeout: Annotated[Annotated[Seconds, Field(gt=0)] | None, NoEffect] = None
    """The longest that a run may take: seconds, or a time such as "2 h"."""
    retries: Annotated[int, Field(ge=0, le=100), NoEffect] = 0
    """How often a crashed run is made again, each time in a new folder."""
    outage: Annotated[Outages, NoEffect] = Field(default_factory=Outages)
    """The signs that a run failed for a passing cause, such as no licence."""
    keep: Annotated[Keep, NoEffect] = "failed"
    """Which run folders stay. "failed" keeps those of crashed runs."""
    folder: Annotated[Folder | None, NoEffect] = None
    """Where run folders go; by default runs/ in the study folder."""
    env: dict[str, str] | None = None
    """Environment variables to add for the program."""

    def attempt(self, work: Callable[[RunFolder], Outcome | Crash]) -> Outcome:
        """Do the work in a new folder, and after a crash in another, while retries last."""
        outcome = self._once(work)
        for _ in range(self.retries):
            if not isinstance(outcome.g, Crash):
                break
            outcome = self._once(work)
            if not isinstance(outcome.g, Crash):
                warning = "the program crashed, and gave an answer when run again"
                return replace(outcome, warnings=(*outcome.warnings, warning))
        return outcome

    def _once(self, work: Callable[[RunFolder], Outcome | Crash]) -> Outcome:
        study = study_folder()
        try:
            with RunFolder(self.keep, self.folder or (study and study / "runs")) as folder:
                outcome = self.outage.screen(work, folder)
                folder.failed = isinstance(outcome.g, Crash)
        except OSError as error:  # A full disk or a lost mount says nothing of the inputs.
            raise CannotStart(f"cannot use the run's folder: {error}") from None
        if folder.kept:
            return replace(outcome, outputs={**outcome.outputs, "folder": str(folder.path)})
        return outcome

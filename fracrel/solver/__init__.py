"""What the core asks of a solver."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from ..arrays import Array
from ..charts import Chart
from ..outcomes import Answer, Outcome, Outcomes
from .hooks import Hooks
from .hooks import RunAll as RunAll

if TYPE_CHECKING:
    from ..inputs import Inputs


class Solver(Hooks):
    """G(x), where x maps each input's name to its value in that input's own unit."""

    # What every solver writes.

    @abstractmethod
    def run(self, x: Mapping[str, float]) -> Answer:
        """One run. An exception or a NaN counts as a crash."""

    @abstractmethod
    def fingerprint(self) -> str:
        """Text that changes whenever the same x could give another answer."""

    # What it may add, to check its inputs and to be sampled in bulk.

    def bind(self, inputs: "Inputs") -> "Solver":
        """This solver, checked against the inputs' names and units and ready to run."""
        return self

    @property
    def cheap(self) -> bool:
        """Whether `run_many` is written, and affords a million points."""
        return False

    def run_many(self, x: Mapping[str, Array]) -> Outcomes:
        """Many runs at once, for a cheap solver."""
        raise NotImplementedError(f"{type(self).__name__} is cheap but has no run_many")

    # What it may add, to tell a result more.

    def unit_of_g(self) -> str | None:
        """The unit of G, if it has one."""
        return None

    def output_unit(self, output: str) -> str | None:
        """The unit of a named output, if known. It is shown in the case's system of units."""
        return None

    def span(self, output: str) -> float | None:
        """The level of an output that the study is about, such as a target life, for a curve."""
        return None

    def describe(self) -> Mapping[str, str]:
        """The modelling choices that a result should name."""
        return {}

    def charts(self, runs: Mapping[str, tuple[Mapping[str, float], Outcome]]) -> Sequence[Chart]:
        """Figures for the report, from a few labelled runs. Label an axis as "K [MPa√m]"."""
        return ()

    def misreadings(self) -> Sequence[str]:
        """How earlier releases could misread the program's output: a clause each, oldest first.

        Such runs are dear, so they are reused, with a warning. Only ever add to the end.
        """
        return ()


_folder: ContextVar[Path | None] = ContextVar("study_folder", default=None)


def study_folder() -> Path | None:
    """Where a solver may keep files, such as run folders and cached tables; None with no store.

    On a worker that cannot see the study folder, it is a scratch folder on that worker.
    """
    return _folder.get()


@contextmanager
def working_in(folder: Path | None) -> Iterator[None]:
    """Make `study_folder` give this folder."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)

"""What the core asks of a solver."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..arrays import Array
from ..charts import Chart
from ..margins import Rule
from ..outcomes import Answer, Outcome, Outcomes
from .further import Average, Further

if TYPE_CHECKING:
    from ..inputs import Inputs

RunAll: TypeAlias = Callable[["Solver", Sequence[Mapping[str, float]]], list[Outcome]]
"""Runs any solver at some points, on a study's workers. The runs are neither stored nor counted."""


class Solver(ABC):
    """G(x), where x maps each input's name to its value in that input's own unit.

    Users' adapters share these names with their own settings, so a new hook takes an unlikely one.
    """

    @abstractmethod
    def run(self, x: Mapping[str, float]) -> Answer:
        """One run. An exception or a NaN counts as a crash."""

    @abstractmethod
    def fingerprint(self) -> str:
        """Text that changes whenever the same x could give another answer."""

    @property
    def cheap(self) -> bool:
        """Whether `run_many` is written, and affords a million points."""
        return False

    @property
    def sampling_effort(self) -> float:
        """A cheap solver's cost over that of a plain one; sampling is sparing in proportion."""
        return 1.0

    @property
    def launchable(self) -> bool:
        """Whether fracrel may call `run`. If not, its runs arrive by ask and tell."""
        return True

    def run_many(self, x: Mapping[str, Array]) -> Outcomes:
        """Many runs at once, for a cheap solver."""
        raise NotImplementedError(f"{type(self).__name__} is cheap but has no run_many")

    def bind(self, inputs: "Inputs") -> "Solver":
        """This solver, checked against the inputs' names and units and ready to run."""
        return self

    def solve_ahead(self, run_all: RunAll) -> None:  # noqa: B027
        """Dear work that all runs share, such as solving a table. A study asks after `bind`."""

    def uniforms(self) -> Sequence[str]:
        """Names of random inputs of the solver's own, such as one for each inspection.

        A study asks after `bind`, and adds each to x as an independent uniform on (0, 1).
        """
        return ()

    def margin_rule(self) -> Rule | None:
        """Its named margins, if they are known before any run."""
        return None

    def handbook_model(self) -> "Solver | None":
        """A handbook model of the same part, for `guide = "formula"`."""
        return None

    def as_guide(self, inputs: "Inputs") -> "Inputs":
        """Those of a study's inputs that it takes, when it is the guide."""
        return inputs

    def draws_itself(self) -> Collection[str]:
        """Variables whose whole distribution the solver took in `bind`. x leaves them out."""
        return ()

    def variants(self) -> Mapping[str, "Solver"]:
        """Other solvers to estimate alongside, by label, such as "without inspections".

        A study asks after `bind`, and binds each to the same inputs.
        """
        return {}

    @property
    def offers_further(self) -> bool:
        """Whether a study asks for `further_estimates`, which take some 20,000 samples."""
        return self.cheap

    def further_estimates(self, average: Average) -> Further:
        """Tables and figures beside pf, from means over the inputs."""
        return Further()

    def misreadings(self) -> Sequence[str]:
        """How earlier releases could misread the program's output: a clause each, oldest first.

        Such runs are dear, so they are reused, with a warning. Only ever add to the end.
        """
        return ()

    def objections(self, always: Collection[str]) -> Sequence[str]:
        """Why a study must not count as converged, given the warnings that all its answers have."""
        return ()

    def output_unit(self, output: str) -> str | None:
        """The unit of a named output, if known. It is shown in the case's system of units."""
        return None

    def g_unit(self) -> str | None:
        """The unit of G, if it has one."""
        return None

    def input_units(self) -> Mapping[str, str]:
        """The unit in which each input is taken if it was given none, where that is known."""
        return {}

    def span(self, output: str) -> float | None:
        """The level of an output that the study is about, such as a target life, for a curve."""
        return None

    def describe(self) -> Mapping[str, str]:
        """The modelling choices that a result should name."""
        return {}

    def model_drawings(self, x: Mapping[str, float]) -> Sequence[Chart]:
        """Figures of the model at a point, in which `fracrel check` shows a slip in it."""
        return ()

    def charts(self, runs: Mapping[str, tuple[Mapping[str, float], Outcome]]) -> Sequence[Chart]:
        """Figures for the report, from a few labelled runs. Label an axis as "K [MPa√m]"."""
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

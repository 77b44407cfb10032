"""What only the built-in adapters tell a study. Each default asks nothing of it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

from ..charts import Chart
from ..margins import Rule
from ..outcomes import Outcome
from .further import Average, Further

if TYPE_CHECKING:
    from ..inputs import Inputs
    from . import Solver

RunAll: TypeAlias = Callable[["Solver", Sequence[Mapping[str, float]]], list[Outcome]]
"""Runs any solver at some points, on a study's workers. The runs are neither stored nor counted."""


class Hooks(ABC):
    """The part of `Solver` that an adapter's author can pass over.

    Users' adapters share these names with their own settings, so a new hook takes an unlikely one.
    """

    @property
    @abstractmethod
    def cheap(self) -> bool:
        """See `Solver`."""

    # Its inputs.

    def units_taken(self) -> Mapping[str, str]:
        """The unit in which each input is taken if it was given none, where that is known."""
        return {}

    def uniforms(self) -> Sequence[str]:
        """Names of random inputs of the solver's own, such as one for each inspection.

        A study asks after `bind`, and adds each to x as an independent uniform on (0, 1).
        """
        return ()

    def draws_itself(self) -> Collection[str]:
        """Variables whose whole distribution the solver took in `bind`. x leaves them out."""
        return ()

    # Its runs.

    @property
    def launchable(self) -> bool:
        """Whether fracrel may call `run`. If not, its runs arrive by ask and tell."""
        return True

    @property
    def sampling_effort(self) -> float:
        """A cheap solver's cost over that of a plain one; sampling is sparing in proportion."""
        return 1.0

    def solve_ahead(self, run_all: RunAll) -> None:  # noqa: B027
        """Dear work that all runs share, such as solving a table. A study asks after `bind`."""

    def margin_rule(self) -> Rule | None:
        """Its named margins, if they are known before any run."""
        return None

    # Guides.

    def handbook_model(self) -> "Solver | None":
        """A handbook model of the same part, for `guide = "formula"`."""
        return None

    def as_guide(self, inputs: "Inputs") -> "Inputs":
        """Those of a study's inputs that it takes, when it is the guide."""
        return inputs

    # What a study finds beside pf.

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

    def objections(self, always: Collection[str]) -> Sequence[str]:
        """Why a study must not count as converged, given the warnings that all its answers have."""
        return ()

    def model_drawings(self, x: Mapping[str, float]) -> Sequence[Chart]:
        """Figures of the model at a point, in which `fracrel check` shows a slip in it."""
        return ()

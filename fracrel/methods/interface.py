"""What a method is given, and what it gives back. All of it is in standard normal space."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Protocol

import numpy as np
from pydantic import BaseModel, ConfigDict

from ..arrays import Array, Mask, Vectorised
from ..margins import Margins


class Guide(Protocol):
    """A cheap model of the same part, which may be wrong in any way. It allows 5,000 calls."""

    def __call__(self, u: Array) -> tuple[Array, Mapping[str, Array]]:
        """Its G at (n, d) points, and its named margins if it has any. NaN is a crash."""


class Problem(Protocol):
    """A limit state, and what may be spent on it."""

    @property
    def dimension(self) -> int:
        """The number of random inputs."""

    @property
    def tolerance(self) -> float:
        """The relative half-width of the 95% interval to reach."""

    @property
    def batch(self) -> int:
        """How many runs can go at once."""

    @property
    def cheap(self) -> bool:
        """Whether the solver affords direct sampling."""

    @property
    def effort(self) -> float:
        """A cheap solver's cost over that of a plain one."""

    @property
    def calls(self) -> int:
        """The runs that the method has been given so far."""

    @property
    def remaining(self) -> int:
        """The runs left in the budget. A method never asks for more."""

    @property
    def mixing(self) -> Array:
        """The matrix that turns u into correlated normal scores: z = u @ mixing.T."""

    @property
    def jumps(self) -> Mapping[int, Array]:
        """For each discrete input, by its place, the normal scores at which its value jumps."""

    @property
    def on_crash(self) -> str:
        """What a crash says of G: "fail" that it is failed, "unknown" nothing."""

    @property
    def guide(self) -> Guide | None: ...

    def marginals(self, z: Array) -> Array:
        """The inputs' values at (n, d) normal scores. G is often simpler in them than in u."""

    def __call__(self, u: Array) -> Array:
        """G at (n, d) points: -inf for FAILED or a crash, +inf for SAFE."""

    def crashed(self, u: Array) -> Mask:
        """Which of these points, all of them already run, ended in a crash."""

    def margins(self, u: Array) -> Margins | None:
        """The named margins at points already run, if there are any; NaN where a run gave none.

        G is then their combination, each in a unit of its own.
        """

    def sample(self, u: Array) -> Array:
        """The same for a sampler's bulk points, which a cheap solver does not store."""

    def earlier(self) -> tuple[Array, Array]:
        """Points and G of runs paid for before this study. They count as calls once asked for."""

    def progress(
        self, phase: str, pf: float | None = None, interval: tuple[float, float] | None = None
    ) -> None:
        """Record the current estimate, for the display and the history."""

    def transition(self, phase: str, reason: str) -> None:
        """Record a change of phase, and why."""


@dataclass(frozen=True)
class Failures:
    """A weighted sample of the failure region: (n, d) points, and weights that sum to one."""

    points: Array
    weights: Array


@dataclass(frozen=True)
class Guidance:
    """Whether a guide was followed to the end, and the share of pairs of runs that it ordered."""

    used: bool
    agreement: float
    missed: float
    """The share of pf that lies where the guide gives no hint of failure."""


@dataclass(frozen=True)
class Estimate:
    """A method's answer."""

    pf: float
    interval: tuple[float, float]
    converged: bool
    warnings: Sequence[str] = ()
    failures: Failures | None = None
    design_points: Array | None = None
    surrogate: Vectorised | None = None
    method: str | None = None
    noise: float = 0.0
    """The standard deviation of the noise in G at the boundary, if the method found any."""
    crash_share: float | None = None
    """The share of pf that turns on crashes, from a method that has itself allowed for them."""
    margins: Mapping[str, "Estimate"] = field(default_factory=dict)
    guidance: Guidance | None = None


class Method(BaseModel):
    """A way to estimate pf. Its fields are its options, in Python and in a case file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    name: ClassVar[str]

    def default_calls(self, dimension: int, cheap: bool) -> int:
        """The budget where the user sets no `max_calls`."""
        return 1000

    @abstractmethod
    def run(self, problem: Problem, rng: np.random.Generator) -> Estimate:
        """Estimate pf. The same answers and seed ask for the same points: resuming relies on it."""

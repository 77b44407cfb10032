"""What a learner asks of a surrogate, and several surrogates joined as one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import ndtr

from fracrel.arrays import Array, Indices


class Outlook(NamedTuple):
    """The members' (k, n) scores at n points, with two (k, n, n) arrays.

    `correlations` are those of the errors. `settled[:, i, j]` is the share of the variance at
    point i that a run at point j would remove.
    """

    scores: Array
    correlations: Array
    settled: Array


class Traits(NamedTuple):
    """What the runs so far have shown of G."""

    classifying: str = ""
    """Why signs place the boundary; empty while values do."""
    branches: int = 1
    noise: float = 0.0
    """Its standard deviation at the boundary, in G's unit; 0 where the runs show none."""
    contradicted: bool = False
    """Whether the belief is sure of the wrong side for some run."""
    tests: Sequence[bool] = ()
    """For each of the last fit's new runs near the boundary, whether it came out as predicted."""


class Belief(ABC):
    """Which points fail, in the opinion of each of a few members.

    A score is a member's distance to failure in its own standard deviations, so scores of margins
    in unlike units can be compared.
    """

    modes = 1
    """How many failure regions it is known to be able to have."""

    @abstractmethod
    def fit(self, u: Array, g: Array, thorough: bool = False) -> None:
        """Take in all the runs, which extend those of the last fit. NaN says nothing of G."""

    @abstractmethod
    def traits(self) -> Traits: ...

    @abstractmethod
    def scores(self, u: Array, wariness: float = 1.0) -> Array:
        """The members' (k, n) scores, with their standard deviations widened by `wariness`."""

    @abstractmethod
    def outlook(self, u: Array, wariness: float = 1.0) -> Outlook: ...

    @abstractmethod
    def shortfall(self, u: Array, g: Array) -> Array:
        """How many standard deviations new values lie below their predictions; NaN if unknown."""

    @abstractmethod
    def may_be_noisy(self, shift: float) -> bool:
        """Whether the runs could hold unseen noise that shifts the boundary by this distance."""

    @abstractmethod
    def mean(self, u: Array) -> Array:
        """A stand-in for G with the same zero, on a scale of its own."""

    def scouts(self, count: int) -> list[Array]:
        """Up to `count` points to run before the belief's own doubt can be trusted."""
        return []

    def glance(self, u: Array) -> Array:
        """One member's scores, where that is quicker than all."""
        return np.asarray(self.scores(u)[0])

    def effects(self, u: Array) -> Array:
        """How far each input moves G about these points, as a share of the greatest effect."""
        d = u.shape[1]
        ahead, behind = (
            self.mean((u[:, None] + s).reshape(-1, d)) for s in (np.eye(d), -np.eye(d))
        )
        effects = np.abs(ahead - behind).reshape(-1, d).max(axis=0, initial=0.0)
        return effects / effects.max() if effects.any() else np.ones(d)

    def chance(self, u: Array) -> Array:
        """The probability that each point fails."""
        chance: Array = ndtr(-self.scores(u)).mean(axis=0)
        return chance


Rule: TypeAlias = Callable[[Array], Array]
"""A system's margin from its parts', stacked on the first axis: `or` is min and `and` is max."""


def any_fails(margins: Array) -> Array:
    return np.asarray(margins.min(axis=0))


def all_fail(margins: Array) -> Array:
    return np.asarray(margins.max(axis=0))


def joined_tests(each: Sequence[Sequence[bool]]) -> Sequence[bool]:
    """The same runs test all parts, so they count once; and fail if any part's test does."""
    return max(each, key=len) if all(map(all, each)) else [False]


class System(Belief):
    """Parts that are learned apart, and a rule that joins them.

    At each point the system is taken to be the one part that decides it there. A subclass's
    `fit` says what each run tells each part, and sets `parts` and `rule`.
    """

    def __init__(self, parts: Sequence[Belief], rule: Rule) -> None:
        self.parts, self.rule = parts, rule

    def traits(self) -> Traits:
        each = [part.traits() for part in self.parts]
        return Traits(
            classifying=next((traits.classifying for traits in each if traits.classifying), ""),
            branches=max(traits.branches for traits in each),
            noise=max(traits.noise for traits in each),
            contradicted=any(traits.contradicted for traits in each),
            tests=joined_tests([traits.tests for traits in each]),
        )

    def scores(self, u: Array, wariness: float = 1.0) -> Array:
        return self.rule(np.array([part.scores(u, wariness) for part in self.parts]))

    def glance(self, u: Array) -> Array:
        return self.rule(np.array([part.glance(u) for part in self.parts]))

    def outlook(self, u: Array, wariness: float = 1.0) -> Outlook:
        if len(self.parts) == 1:
            return self.parts[0].outlook(u, wariness)
        outlooks = [part.outlook(u, wariness) for part in self.parts]
        each = np.array([outlook.scores for outlook in outlooks])
        scores = self.rule(each)
        deciding: Indices = np.abs(np.abs(each) - np.abs(scores)).argmin(axis=0)
        correlations, settled = np.zeros((2, *outlooks[0].settled.shape))
        for index, outlook in enumerate(outlooks):
            # A rule may turn a part's sign.
            sense = (deciding == index) * np.where(outlook.scores == scores, 1, -1)
            correlations += outlook.correlations * sense[:, :, None] * sense[:, None]
            settled += outlook.settled * np.abs(sense[:, :, None] * sense[:, None])
        return Outlook(scores, correlations, settled)

    def shortfall(self, u: Array, g: Array) -> Array:
        return np.asarray(np.fmin.reduce([part.shortfall(u, g) for part in self.parts]))

    def may_be_noisy(self, shift: float) -> bool:
        return any(part.may_be_noisy(shift) for part in self.parts)

    def scouts(self, count: int) -> list[Array]:
        return [point for part in self.parts for point in part.scouts(count)][:count]

    def mean(self, u: Array) -> Array:
        return self.rule(np.array([part.mean(u) for part in self.parts]))

"""A solver's named margins, each learned on its own from the runs that they share."""

from collections.abc import Callable, Sequence

import numpy as np

from fracrel.arrays import Array, Indices
from fracrel.margins import Margins, Rule

from .belief import Belief, Outlook, System, Traits, any_fails, joined_tests
from .fitting import MEMBERS

_SURE = 8.0  # the score of a margin that has given no hint of failure
_AT_ONCE = 3  # margins that can all be worked out in full at every step; more take short cuts
_FAR = 6.0  # a margin's score at a run that holds no news for it
_PLAIN = 15.0  # one member's score, beyond which the others are not asked
_COULD_FAIL = 2.5  # the score below which the named margins can answer for a bare FAILED


class Silent(Belief):
    """A margin that has given only SAFE, or one safe value. Only probes can find its failures."""

    def fit(self, u: Array, g: Array, thorough: bool = False) -> None: ...

    def traits(self) -> Traits:
        return Traits(branches=2)  # so that they go on longer

    def scores(self, u: Array, wariness: float = 1.0) -> Array:
        return np.full((MEMBERS, len(u)), _SURE)

    def outlook(self, u: Array, wariness: float = 1.0) -> Outlook:
        alone = np.tile(np.eye(len(u)), (MEMBERS, 1, 1))
        return Outlook(self.scores(u), alone, 0 * alone)

    def shortfall(self, u: Array, g: Array) -> Array:
        return np.full(len(g), np.nan)

    def may_be_noisy(self, shift: float) -> bool:
        return False

    def mean(self, u: Array) -> Array:
        return np.full(len(u), _SURE)


class Named(System):
    """G whole until a run gives margins, and from then on a part for each.

    A run that gives only FAILED or SAFE is put down to the margins likeliest to explain it. The
    failures that none explains make one more part.
    """

    def __init__(
        self,
        fresh: Callable[[str | None], Belief],
        margins: Callable[[Array], Margins | None],
    ) -> None:
        self._fresh, self._margins = fresh, margins
        self._learned: dict[str | None, Belief] = {None: fresh(None)}
        super().__init__([self._learned[None]], any_fails)
        self.modes = self.parts[0].modes
        self._fitted: dict[str | None, int] = {}
        self._tests: Sequence[bool] = []
        self.by_name: dict[str, Belief] = {}
        self.table: Array = np.empty((0, 0))
        """What each run told each part."""

    def fit(self, u: Array, g: Array, thorough: bool = False) -> None:
        if (margins := self._margins(u)) is None:
            self._learned[None].fit(u, g, thorough)
            return
        rule, seen = margins.rule, self.table.shape[1]
        self._tests = []
        if not seen:
            self._learned = {}
        table = np.array([*margins.values(), np.full(len(g), np.inf)])
        bare = np.isnan(table[0])
        table[:, bare] = np.nan
        known = bare & ~np.isnan(g) & (np.arange(len(g)) < seen)
        table[:, known] = self.table[:, known[:seen]].reshape(len(table), -1)
        self._fit_parts(u, table, rule, thorough)
        if (new := bare & ~np.isnan(g) & (np.arange(len(g)) >= seen)).any():
            table[:, new] = self._blamed(u[new], g[new], rule)
            self._fitted = {}
            self._fit_parts(u, table, rule, thorough)

    def _fit_parts(self, u: Array, table: Array, rule: Rule, thorough: bool) -> None:
        self.table, self.parts = table, []
        for name, g in zip([*rule.names, None], table, strict=True):
            told = g[~np.isnan(g)]
            if told[0] > 0 and np.all(told == told[0]):
                self.parts.append(Silent())
                continue
            if name not in self._learned:
                self._learned[name] = self._fresh(name)
            part, fitted = self._learned[name], self._fitted.get(name, 0)
            if thorough or not fitted or self._due(part, u[fitted:], g[fitted:]):
                part.fit(u, g, thorough)
                self._fitted[name] = len(g)
                self._tests = joined_tests([self._tests, part.traits().tests])
            self.parts.append(part)
        self.by_name = dict(zip(rule.names, self.parts, strict=False))
        self.modes = len(self._learned)
        if None in self._learned:
            self.rule = lambda margins: np.minimum(rule(margins[:-1]), margins[-1])
        else:
            self.parts, self.rule = self.parts[:-1], rule

    def _due(self, part: Belief, u: Array, g: Array) -> bool:
        """Of many margins, one that was right and far from failing may let a few runs gather."""
        if len(g) >= len(self.table) // _AT_ONCE or not len(g):
            return True
        return bool((np.where(g > 0, 1, -1) * part.scores(u) < _FAR).any())

    def traits(self) -> Traits:
        traits = super().traits()
        if not self.by_name:
            return traits
        noise = max((part.traits().noise for part in self._crossed()), default=0.0)
        return traits._replace(noise=noise, tests=self._tests)

    def may_be_noisy(self, shift: float) -> bool:
        return any(part.may_be_noisy(shift) for part in self._crossed())

    def _crossed(self) -> Sequence[Belief]:
        """The parts whose noise could matter: those that have failed."""
        if not self.by_name:
            return self.parts
        return [part for part, g in zip(self.parts, self.table, strict=False) if (g <= 0).any()]

    def scores(self, u: Array, wariness: float = 1.0) -> Array:
        if len(self.parts) <= _AT_ONCE:
            return super().scores(u, wariness)
        each = np.array([np.tile(part.glance(u) / wariness, (MEMBERS, 1)) for part in self.parts])
        for part, scores in zip(self.parts, each, strict=True):
            near = np.abs(scores[0]) < _PLAIN
            scores[:, near] = part.scores(u[near], wariness)
        return self.rule(each)

    def effects(self, u: Array) -> Array:
        learned = [part for part in self.parts if not isinstance(part, Silent)] or self.parts
        return np.asarray(np.max([part.effects(u) for part in learned], axis=0))

    def deciding(self, u: Array) -> Indices:
        """The part that decides each point."""
        each = np.array([part.scores(u).mean(axis=0) for part in self.parts])
        return np.asarray(np.abs(each - self.rule(each)).argmin(axis=0))

    def _blamed(self, u: Array, g: Array, rule: Rule) -> Array:
        """What runs that gave a bare sign tell each part."""
        each = np.array([part.scores(u).mean(axis=0) for part in self.by_name.values()])
        named = rule(each)
        explained = named < _COULD_FAIL
        told = np.where(g > 0, each >= named, explained & (each <= named))
        rows = np.vstack([told, (g > 0) | ~explained])
        return np.where(rows, np.where(g > 0, np.inf, -np.inf), np.nan)

"""The use of a guide: a survey of it, the first runs that it suggests, and how it fared."""

from collections.abc import Mapping

import numpy as np

from fracrel.arrays import Array, Vectorised
from fracrel.margins import Margins, Rule

from ..insight.regions import find_regions
from ..interface import Estimate, Failures, Guidance, Guide
from ..sampling import rare_event
from ..surrogates.boundary import Belief, Coordinates, margin
from ..surrogates.boundary.guided import Guided, Surrogate
from ..surrogates.boundary.outline import Outline, has_outline

_SEARCH_CALLS, _LEVEL = 4000, 150  # of the guide, and of those on each level of the search
# Then rounds of calls about its failures, stretched and scattered since the solver's lie off them.
_ROUNDS, _NEAR, _STRETCH, _SCATTER = 6, 100, (0.7, 1.3), 0.3
_NEAREST = 8  # failures that the rounds start from, if the search gave no sample
_SEEDS = 4  # of its failure regions are tried at once
_OF_DESIGN = 2  # runs of the usual first design, the medians among them, to test the guide by
_ONWARD = (1.15, 1.35, 1.6)  # factors on the likeliest, until the solver has failed
_CHOICES = 5  # the most outlines for one margin to choose among: each takes time to draw
_HELD = ""  # no margin has this name
_CLEAR = 2.0  # standard deviations from the guide's boundary, at which it gives no hint of failure


class Survey:
    """An outline of the guide's G and of each of its margins. It is empty if it never failed."""

    def __init__(
        self, guide: Guide | None, coordinates: Coordinates, rng: np.random.Generator
    ) -> None:
        self._coordinates, self._rng = coordinates, rng
        self._runs: list[tuple[Array, Mapping[str | None, Array]]] = []
        self._outlines: dict[str | None, Outline] = {}
        self._rule: Rule | None = None
        self._pieces: list[Guided] = []
        self._onward: list[Array] = []
        self.seeds: Array = np.empty((0, coordinates.dimension))
        """The guide's design points."""
        self._kept = self.seeds
        if guide is not None:
            self._explore(guide)

    def _explore(self, guide: Guide) -> None:
        def height(u: Array) -> Array:
            g, margins = guide(u)
            self._rule = margins.rule if isinstance(margins, Margins) else self._rule
            self._runs.append((u, _columns(g, margins)))
            return np.where(np.isnan(g), np.inf, g)

        rng, d = self._rng, self._coordinates.dimension
        found = rare_event(height, d, rng, max_calls=_SEARCH_CALLS, tolerance=0.2, size=_LEVEL)
        for _ in range(_ROUNDS):
            # A search cut short, as by a guide that gives only signs, may still have met failures.
            points = found.failures.points if found.failures else self._nearest_failures()
            if not len(points):
                return
            near = rng.choice(points, _NEAR) * rng.uniform(*_STRETCH, (_NEAR, 1))
            height(near + _SCATTER * rng.standard_normal(near.shape))
        if not has_outline(self._column(None)) or found.pf == 1:
            return
        regions = find_regions(Estimate(found.pf, found.interval, False), found.failures)
        self.seeds = np.array([region.point for region in regions[:_SEEDS]] or points[:1])
        self._onward = [factor * self.seeds[:1] for factor in _ONWARD if self.seeds[0].any()]

    def _nearest_failures(self) -> Array:
        failed = self._points[self._column(None) <= 0]
        return np.asarray(failed[np.argsort(np.linalg.norm(failed, axis=1))[:_NEAREST]])

    @property
    def _points(self) -> Array:
        return np.vstack([u for u, _ in self._runs])

    @property
    def _names(self) -> list[str | None]:
        return list(dict.fromkeys(name for _, columns in self._runs for name in columns))

    def _column(self, name: str | None) -> Array:
        return np.concatenate([g.get(name, np.full(len(u), np.nan)) for u, g in self._runs])

    def _outline(self, name: str | None) -> Vectorised:
        rule = self._rule
        if name is None and rule and all(has_outline(self._column(key)) for key in rule.names):
            # Joined by their rule, the margins' outlines keep the corners that one would round.
            each = [self._outline(key) for key in rule.names]
            return lambda u: rule(np.array([outline(u) for outline in each]))
        if name not in self._outlines:
            g = self._column(name)
            self._outlines[name] = Outline(self._coordinates, self._points, g, self._rng)
        return self._outlines[name]

    def belief(self, name: str | None) -> Belief:
        """A new surrogate for a named margin, or for G."""
        if not len(self.seeds):
            return margin(self._coordinates, self._rng)
        # It follows the guide's margin of that name, or else the guide's G or any of its parts.
        drawn = [key for key in self._names if has_outline(self._column(key))]
        keys = [name] if name is not None and name in drawn else drawn
        outlines = [self._outline(key) for key in (keys if len(keys) <= _CHOICES else keys[:1])]

        def piece(surrogate: Surrogate) -> Guided:
            self._pieces.append(Guided(outlines, self._coordinates, surrogate))
            return self._pieces[-1]

        belief = margin(self._coordinates, self._rng, piece)
        belief.modes = len(self._rule.names) if self._rule else 1
        return belief

    @property
    def _guided(self) -> list[Guided]:
        return [piece for piece in self._pieces if piece.fitted]

    @property
    def followed(self) -> bool:
        """Whether there is a guide, and every piece of G follows it."""
        return bool(self._guided) and all(each.followed for each in self._guided)

    def first_runs(self, design: Array, batch: int) -> Array:
        """The guide's design points with a part of the usual first design, whose rest is kept."""
        if not len(self.seeds) or not len(design):
            return design
        count = _OF_DESIGN + -(_OF_DESIGN + len(self.seeds)) % batch
        self._kept = design[count:]
        return np.vstack([design[:count], self.seeds[self.seeds.any(axis=1)]])

    def next_runs(self, g: Array) -> Array:
        """That rest, once a margin leaves the guide; or a run farther out, if none has failed."""
        if not all(each.followed for each in self._guided):
            runs, self._kept = self._kept, self._kept[:0]
            return runs
        if (g <= 0).any() or not self._onward:
            return self.seeds[:0]
        return self._onward.pop(0)

    def guidance(self, failures: Failures | None) -> Guidance | None:
        if not self._guided:
            return None
        followed = [each for each in self._guided if each.followed]
        agreement = float(np.mean([each.agreement for each in followed or self._guided]))
        missed = 0.0
        if failures is not None:
            missed = float(failures.weights @ (self._outline(None)(failures.points) > _CLEAR))
        return Guidance(bool(followed), agreement, missed)


def _columns(g: Array, margins: Mapping[str, Array]) -> Mapping[str | None, Array]:
    """G under None; then its margins or, if it has none, where it gives only SAFE."""
    held = {_HELD: np.where(np.isposinf(g) | np.isnan(g), g, -np.inf)}
    return dict([(None, g), *(margins or held).items()])

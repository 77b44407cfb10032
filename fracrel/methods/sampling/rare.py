"""Any probability from near 1 to 1e-15, at a cost that grows only as its logarithm.

Two searches find the failure regions: subset simulation follows G's values, and the widened
search its signs. Importance sampling around what either found then gives the estimate.
"""

import math
from dataclasses import replace

import numpy as np

from fracrel.arrays import Vectorised

from ..interface import Failures
from .importance import importance_sampling
from .mixture import Mixture, fit_mixture, tempered
from .monte_carlo import monte_carlo
from .sampled import Counted, Sampled, Watcher
from .sign_search import widened_search
from .subset import subset_simulation


def rare_event(
    g: Vectorised,
    dimension: int,
    rng: np.random.Generator,
    *,
    max_calls: int,
    tolerance: float = 0.1,
    size: int = 2000,
    watch: Watcher | None = None,
) -> Sampled:
    """Search with `size` points a level, at about 60 times as many calls, then estimate."""
    counted = Counted(g, max_calls)
    result = _estimate(counted, dimension, rng, tolerance, size, watch)
    return replace(result, calls=counted.calls, sampler=result.sampler or "importance")


def _estimate(
    g: Counted,
    dimension: int,
    rng: np.random.Generator,
    tolerance: float,
    size: int,
    watch: Watcher | None,
) -> Sampled:
    pilot = monte_carlo(g, dimension, rng, max_calls=min(2 * size, g.remaining // 10))
    # Plain sampling can miss nothing, so it is preferred wherever it costs no more.
    affordable = min(60 * size, g.remaining)
    if affordable < 500 or pilot.interval[0] * affordable * tolerance**2 > 4 * (1 - pilot.pf):
        plain = monte_carlo(
            g,
            dimension,
            rng,
            max_calls=g.remaining,
            tolerance=tolerance,
            first=size,
            watch=_signed(watch, "monte-carlo"),
        )
        return replace(plain, sampler="monte-carlo")
    by_values = subset_simulation(
        g, dimension, rng, size=size, max_calls=g.remaining // 2, watch=_signed(watch, "subset")
    )
    by_signs = widened_search(g, dimension, rng, size=size // 2, max_calls=2 * g.remaining // 3)
    found = [by_signs] if by_signs else []
    if by_values.failures:
        found.append((by_values.pf, by_values.failures))
    if not found:
        return by_values if by_values.interval[1] < pilot.interval[1] else pilot
    mixture = _adapted(g, [failures for _, failures in found], rng, size)
    result = importance_sampling(
        g,
        mixture,
        rng,
        max_calls=g.remaining,
        tolerance=tolerance,
        first=5 * size,
        watch=_signed(watch, "importance"),
    )
    if not result.failures:
        pf, failures = found[-1]
        doubt = "Importance sampling could not find again the failures that the search had met."
        return Sampled(pf, (0.0, max(pilot.interval[1], pf)), math.inf, 0, failures, doubt)
    # A search errs low when it errs, so one that is far higher has seen what sampling has not.
    least = max(by_values.interval[0] / 3, pilot.interval[0] / 3)
    if least > result.interval[1]:
        doubt = "The search for failures and importance sampling disagree; the interval spans both."
        top = max(by_values.interval[1], pilot.interval[1] if pilot.pf else 0.0)
        return replace(result, interval=(result.interval[0], top), doubt=doubt)
    return result


def _signed(watch: Watcher | None, sampler: str) -> Watcher | None:
    if watch is None:
        return None
    return lambda so_far: watch(replace(so_far, sampler=sampler))


def _adapted(g: Counted, found: list[Failures], rng: np.random.Generator, size: int) -> Mixture:
    """Fit to the searches' points, then refit to weighted samples until the weights are even."""
    points = np.vstack([failures.points for failures in found])
    weights = np.concatenate([failures.weights for failures in found]) / len(found)
    mixture = fit_mixture(points, rng, weights)
    for _ in range(8):
        trial = importance_sampling(g, mixture, rng, max_calls=min(4 * size, g.remaining // 8))
        if not trial.failures:
            break
        # The older points stay in, lightly, so that no region once seen is forgotten.
        points = np.vstack([points, trial.failures.points])
        weights = np.concatenate([0.15 * weights, 0.85 * tempered(trial.failures.weights)])
        mixture = fit_mixture(points, rng, weights)
        if trial.cov**2 * trial.calls < 40:
            break
    return mixture

"""Adds to a study's result the further estimates that its solver offers."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace

import numpy as np

from ..arrays import Array
from ..errors import SolverError
from ..methods.means import Sides, estimate_means
from ..result import Result
from ..solver import working_in
from ..solver.further import Averaged, Means, Terms
from .evaluator import Evaluator

_CALLS = 400_000


def with_further(result: Result, evaluator: Evaluator, max_calls: int | None) -> Result:
    """Each average that the solver asks for has a budget of its own."""
    job, rng = evaluator.job, np.random.default_rng([result.seed, 3])

    def average(function: Callable[[Mapping[str, Array]], Terms]) -> Averaged:
        rows: dict[str, slice] = {}

        def terms(u: Array) -> Sides:
            evaluator.runner.check()
            return _stacked(function(job.inputs.to_physical(u)), rows)

        evaluator.progress("further estimates")
        means, sample = estimate_means(
            terms,
            evaluator.dimension,
            rng,
            tolerance=evaluator.tolerance,
            max_calls=max_calls or _CALLS,
        )
        named = {name: Means(*(v[at] for v in vars(means).values())) for name, at in rows.items()}
        return Averaged(named, job.inputs.to_physical(sample.points), sample.weights)

    with working_in(job.folder):
        further = job.solver.further_estimates(average)
    warnings = list(further.warnings)
    for name, table in further.estimates.items():
        cells = [cell for row in table.rows for cell in row.values() if isinstance(cell, Mapping)]
        if short := sum(not cell["converged"] for cell in cells):
            warnings.append(
                f"In the table '{name}', {short} of {len(cells)} figures did not reach the "
                "tolerance. Raise max_calls for narrower intervals."
            )
    return replace(
        result,
        estimates={name: asdict(table) for name, table in further.estimates.items()},
        charts=[*further.charts, *result.charts],
        warnings=[*result.warnings, *warnings],
    )


def _stacked(terms: Terms, rows: dict[str, slice]) -> Sides:
    """All the figures as the rows of two arrays. `rows` is told where each name's are."""
    tops, bottoms, ratios = [], [], list[bool]()
    for name, term in terms.items():
        sides = term if isinstance(term, tuple) else (term, 1.0)
        top, bottom = np.broadcast_arrays(np.atleast_2d(sides[0]), sides[1])
        if not (np.isfinite(top).all() and np.isfinite(bottom).all()):
            raise SolverError(f"the solver gave no number for '{name}'")
        rows[name] = slice(len(ratios), len(ratios) + len(top))
        tops.append(top)
        bottoms.append(bottom)
        ratios += [isinstance(term, tuple)] * len(top)
    return np.vstack(tops), np.vstack(bottoms), np.array(ratios)

"""What an interval leaves out, in the same words for every method."""

from collections.abc import Sequence

from .interface import Estimate
from .sampling import Sampled

NO_INTERVAL = (
    "This approximation has no interval: its error is unknown, and it sees one failure region "
    "only. Check it with another method."
)
NO_FAILURE = "No failure was found, so pf is an upper bound and not an estimate."
OUT_OF_CALLS = "The calls ran out before the interval met the tolerance; raise max_calls."


def as_estimate(sampled: Sampled, tolerance: float, caveats: Sequence[str] = ()) -> Estimate:
    """A sampler's result as a method's answer, with a bound in place of a zero."""
    if sampled.pf == 0:
        return Estimate(sampled.interval[1], sampled.interval, False, (NO_FAILURE, *caveats))
    converged = sampled.within(tolerance)
    reasons = () if converged else (sampled.doubt or OUT_OF_CALLS,)
    return Estimate(sampled.pf, sampled.interval, converged, (*reasons, *caveats), sampled.failures)

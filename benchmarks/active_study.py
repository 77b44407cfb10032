"""Studies of one problem by `active`, each written as a line of JSON. active.py runs this."""

import json
import sys
import time
from collections.abc import Callable, Mapping

from known import KNOWN
from meter import peak_megabytes
from problems import PROBLEMS
from rough import ROUGH

from fracrel.case import load_case
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.outcomes import FAILED, as_outcome
from fracrel.solver import Solver
from fracrel.study.estimation import estimate


class Timed(Solver):
    """A solver, treated as expensive, with its failed runs reported as the mode says."""

    def __init__(self, solve: Callable, mode: str) -> None:
        self.solve, self.seconds = solve, 0.0
        self.on_failure = {"sign": FAILED, "minus-one": -1.0}.get(mode)

    def run(self, x: Mapping[str, float]):
        start = time.process_time()
        try:
            outcome = as_outcome(self.solve(x))
        finally:
            self.seconds += time.process_time() - start
        return self.on_failure if self.on_failure and outcome.number <= 0 else outcome

    def fingerprint(self) -> str:
        return "benchmark"


def load(name: str, mode: str) -> tuple[Callable, Inputs, dict]:
    """A problem's run at one point, its inputs, and the options of its study."""
    if known := KNOWN.get(name):
        return known.load()
    if rough := ROUGH.get(name):
        return rough.run, Inputs(rough.variables), {"on_crash": "unknown"}
    case = load_case(PROBLEMS[name].case(sign_only=mode == "sign"))
    options = {"tolerance": 0.02} if mode == "tight" else {}
    return case.solver.bind(case.inputs).run, case.inputs, options


def main(name: str, mode: str, seeds: list[int]) -> None:
    solve, inputs, options = load(name, mode)
    # Imports are not timed, here or for the peers.
    estimate(lambda u: 1 - u, Inputs({"u": Normal(mean=0, std=1)}), "active")
    for seed in seeds:
        timed = Timed(solve, mode)
        start = time.process_time()
        try:
            result = estimate(timed, inputs, "active", seed=seed, **options)
            row = {key: getattr(result, key) for key in ("pf", "interval", "calls", "converged")}
        except Exception as error:
            row = {"error": f"{type(error).__name__}: {error}"[:200]}
        seconds = time.process_time() - start - timed.seconds
        row |= {"seed": seed, "seconds": seconds, "megabytes": peak_megabytes()}
        print(json.dumps(row), flush=True)


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))

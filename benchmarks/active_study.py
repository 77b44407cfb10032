"""Studies of one problem by `active`, each written as a line of JSON. active.py runs this."""

import json
import sys
import time
from collections.abc import Mapping

from meter import peak_megabytes
from problems import PROBLEMS

from fracrel.case import load_case
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.outcomes import FAILED, as_outcome
from fracrel.solver import Solver
from fracrel.study.estimation import estimate


class Timed(Solver):
    """A case's solver, treated as expensive, with its failed runs reported as the mode says."""

    def __init__(self, solver: Solver, mode: str) -> None:
        self.solver, self.seconds = solver, 0.0
        self.on_failure = {"sign": FAILED, "minus-one": -1.0}.get(mode)

    def run(self, x: Mapping[str, float]):
        start = time.process_time()
        try:
            outcome = as_outcome(self.solver.run(x))
        finally:
            self.seconds += time.process_time() - start
        return self.on_failure if self.on_failure and outcome.number <= 0 else outcome.g

    def fingerprint(self) -> str:
        return "benchmark"


def main(name: str, mode: str, seeds: list[int]) -> None:
    case = load_case(PROBLEMS[name].case(sign_only=mode == "sign"))
    solver = case.solver.bind(case.inputs)
    tolerance = 0.02 if mode == "tight" else 0.1
    # Imports are not timed, here or for the peers.
    estimate(lambda u: 1 - u, Inputs({"u": Normal(mean=0, std=1)}), "active")
    for seed in seeds:
        timed = Timed(solver, mode)
        start = time.process_time()
        try:
            result = estimate(timed, case.inputs, "active", seed=seed, tolerance=tolerance)
            row = {key: getattr(result, key) for key in ("pf", "interval", "calls", "converged")}
        except Exception as error:
            row = {"error": f"{type(error).__name__}: {error}"[:200]}
        seconds = time.process_time() - start - timed.seconds
        row |= {"seed": seed, "seconds": seconds, "megabytes": peak_megabytes()}
        print(json.dumps(row), flush=True)


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))

"""The cost of a study of risk against flights and inspections.

python benchmarks/flight_risk.py [--write]
"""

import sys
import time
import tomllib
from importlib.resources import files
from pathlib import Path

from pages import table, write_section
from threadpoolctl import threadpool_limits

from fracrel.case import build_case
from fracrel.study.estimation import estimate

CASE = Path(str(files("fracrel_adapters.cases") / "flight-risk.toml"))
STUDIES = [(12_000, 3), (120_000, 3), (1_200_000, 3), (12_000, 30)]
MOST = 10  # times the cost, for ten times the flights or the inspections


def seconds(flights: int, inspections: int) -> float:
    """The same life in more flights, with evenly spaced inspections."""
    data = tomllib.loads(CASE.read_text(encoding="utf-8"))
    solver, every = data["solver"], flights // (inspections + 1)
    solver["growth"]["c"] *= solver["target_life"] / flights
    solver["inspections"][0] |= {"at": every, "every": every, "count": inspections}
    solver |= {"target_life": flights, "risk": {}}
    case, start = build_case(data, CASE), time.process_time()
    result = estimate(case.solver, case.inputs)
    if result.warnings or not result.converged:
        raise SystemExit(f"{flights} flights, {inspections} inspections: {result.warnings}")
    return time.process_time() - start


def main() -> None:
    times = [seconds(*study) for study in STUDIES]
    rows = [
        [f"{flights:,}", inspections, f"{spent:.0f}", f"{spent / times[0]:.1f}"]
        for (flights, inspections), spent in zip(STUDIES, times, strict=True)
    ]
    text = table(["Flights", "Inspections", "Seconds", "Over the first"], rows)
    print(text)
    if "--write" in sys.argv:
        write_section("flights", text)
    if max(times) > MOST * times[0]:
        raise SystemExit(f"a study took over {MOST} times as long as the first")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

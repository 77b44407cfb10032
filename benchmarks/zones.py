"""The zoned ring: its CPU time and its risk as the zones are split.

python benchmarks/zones.py
"""

import math
import time
import tomllib
from itertools import pairwise

import numpy as np
from pages import table, write_section

from fracrel.case import build_case
from fracrel.plugins import shipped_cases

BORE, RIM, WIDTH, SKIN = 0.3, 0.425, 0.1, 0.5e-3  # m
DENSITY, POISSON, SPEED, PULL = 4450, 0.361, 6800 * math.pi / 30, 50  # SI, but the pull in MPa
RINGS = (9, 18, 36, 189)
MOST = 12  # times the time, for ten times the zones


def hoop_stress(r: float) -> float:
    shape = (3 + POISSON) * (RIM**2 + BORE**2 + (RIM * BORE / r) ** 2) - (1 + 3 * POISSON) * r**2
    pulled = PULL * (1 + (BORE / r) ** 2) / (1 - (BORE / RIM) ** 2)
    return DENSITY * SPEED**2 * shape / 8e6 + pulled


def zones(rings: int) -> list[dict[str, str]]:
    """Two skins, and between them rings of a core and its faces, each at its highest stress."""
    parts = [("skin", BORE, BORE + SKIN, WIDTH, BORE), ("skin", RIM - SKIN, RIM, WIDTH, RIM)]
    for inner, outer in pairwise(np.linspace(BORE + SKIN, RIM - SKIN, rings + 1)):
        parts.append(("skin", inner, outer, 2 * SKIN, inner))
        parts.append(("core", inner, outer, WIDTH - 2 * SKIN, inner))
    return [
        {
            "geometry": geometry,
            "amount": f"{DENSITY * math.pi * (outer**2 - inner**2) * width} kg",
            "stress": f"{hoop_stress(at)} MPa",
        }
        for geometry, inner, outer, width, at in parts
    ]


def main() -> None:
    path, seconds = shipped_cases()["zoned-disk"], {}
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    rows = []
    for rings in RINGS:
        case["solver"]["zones"] = split = zones(rings)
        start = time.process_time()
        cycle = build_case(case, path).run().estimates["total"]["rows"][1]
        seconds[len(split)] = spent = time.process_time() - start
        figures = [f"{cycle[key]['value']:.3e}" for key in cycle if key != "for"]
        rows.append([rings, len(split), *figures, f"{spent:.1f}"])
    text = table(["Rings", "Zones", "pf a cycle", "Without inspections", "CPU time, s"], rows)
    print(text)
    write_section("zones", text)
    if any(seconds.get(10 * count, 0) > MOST * spent for count, spent in seconds.items()):
        raise SystemExit(f"Ten times the zones took over {MOST} times the time.")


if __name__ == "__main__":
    main()

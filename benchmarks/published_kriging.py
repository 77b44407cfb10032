"""The Kriging methods on their papers' examples, over ten seeds, at their default options."""

import json
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean, median

import numpy as np
from pages import table
from problems import PROBLEMS
from scipy.special import ndtr

from fracrel import methods
from fracrel.case import load_case
from fracrel.methods.ak import Candidates
from fracrel.plugins import shipped_cases

CACHE = Path(__file__).parent / ".cache" / "published"
SEEDS = range(10)

# Name: the case, its changes, and pf by plain Monte Carlo (3e7 and 5e6 samples).
OWN_PROBLEMS = {
    "door-lock": ("door-lock", {}, 1.879e-3),
    "roof-truss, limit 27.7 mm": (
        "roof-truss",
        {"solver.g": "0.0277 - q * span**2 / 2 * (3.81 / (A_c * E_c) + 1.13 / (A_s * E_s))"},
        5.754e-2,
    ),
}


def equation_14(candidates: Candidates) -> bool:
    """Chai's stopping rule as printed, on a population of 100,000."""
    u = np.random.default_rng(0).standard_normal((100_000, candidates.points.shape[1]))
    mu, sigma = candidates.model.predict(u)
    right = np.sort(ndtr(np.abs(mu) / sigma))[::-1]
    return bool(np.max(np.arange(1, len(u) + 1) * right) >= 0.9772 * len(u))


@dataclass(frozen=True)
class Row:
    """One method on one problem, with the calls and error that were published, if any."""

    problem: str
    method: str
    learning: str | None = None
    calls: float | None = None
    error: str = ""
    options: Mapping[str, object] = field(default_factory=dict)
    max_calls: int | None = None

    @property
    def title(self) -> str:
        parts = [f"`{self.method}`", self.learning, self.max_calls and f"cut at {self.max_calls}"]
        return ", ".join(str(part) for part in parts if part)

    @property
    def key(self) -> str:
        parts = [self.problem, self.method, self.learning, self.max_calls, *self.options]
        return "_".join(str(part).replace(" ", "") for part in parts if part)

    def measure(self, seed: int) -> dict[str, float]:
        """One study, from the cache if it has been run."""
        path = CACHE / f"{self.key}_{seed}.json"
        if not path.exists():
            CACHE.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(self._run(seed)), encoding="utf-8")
        return dict(json.loads(path.read_text(encoding="utf-8")))

    def _run(self, seed: int) -> dict[str, float]:
        name, changes, true = OWN_PROBLEMS.get(self.problem) or (
            self.problem,
            {},
            PROBLEMS[self.problem].pf,
        )
        case = load_case(shipped_cases()[name]).changed(changes)
        method = methods.named(self.method)(learning=self.learning, **self.options)
        start = time.process_time()
        result = case.run(method=method, seed=seed, max_calls=self.max_calls)
        return {
            "calls": result.calls,
            "error": abs(result.pf / true - 1),
            "covered": result.interval[0] <= true <= result.interval[1],
            "converged": result.converged,
            "seconds": time.process_time() - start,
        }

    def cells(self) -> list[object]:
        runs = [self.measure(seed) for seed in SEEDS]
        calls, errors = ([run[key] for run in runs] for key in ("calls", "error"))
        ratio = median(calls) / self.calls if self.calls else None
        return [
            self.problem,
            self.title,
            f"{median(calls):g} ({min(calls)}–{max(calls)})",
            f"{self.calls:.0f}" if self.calls else "",
            _marked(f"{ratio:.2f}", ratio > 1.3) if ratio else "",
            _marked(f"{median(errors):.1%} ({max(errors):.1%})", median(errors) > 0.05),
            self.error,
            sum(run["converged"] for run in runs),
            sum(run["covered"] for run in runs),
            f"{mean(run['seconds'] for run in runs):.1f}",
        ]


def _marked(text: str, missed: bool) -> str:
    return f"**{text}**" if missed else text


def _song(problem: str, *published: tuple[float, float]) -> list[Row]:
    """Mean calls and the largest error in percent, of AK-MCMC and of AK-MCS with U, EFF and H."""
    kinds = [("ak-mcmc", None), ("ak-mcs", "u"), ("ak-mcs", "eff"), ("ak-mcs", "h")]
    return [
        Row(problem, *kind, calls, f"({error}%)")
        for kind, (calls, error) in zip(kinds, published, strict=True)
    ]


PAPERS = {
    "Chai 2019": [
        Row("four-branch", "ak-mcs", "lf", 79, "2.1%"),
        Row("four-branch", "ak-mcs", "u", 126, "< 0.1%"),
        Row("four-branch", "ak-mcs", "eff", 124, "< 0.1%"),
        Row("oscillator", "ak-mcs", "lf", 46, "1.0%"),
        Row("oscillator", "ak-mcs", "u", 57, "< 0.1%"),
        Row("oscillator", "ak-mcs", "eff", 55, "0.4%"),
        Row("bend-specimen", "ak-mcs", "lf"),
        Row("static-surface-crack", "ak-mcs", "lf", 52),
    ],
    "Zhang 2015": [
        Row("parabola", "adv-kriging"),
        Row("front-axle", "adv-kriging", None, 13, "1.5%"),
        Row("roof-truss", "adv-kriging", None, 26, "0.6%"),
        Row("roof-truss, limit 27.7 mm", "adv-kriging", None, 26, "0.6%"),
        Row("ten-bar", "adv-kriging", None, 83, "0.9%"),
    ],
    "Song 2019": [
        *_song("cubic", (17.0, 0.5), (36.35, 0.6), (21.3, 0.6), (37.65, 0.6)),
        Row("cubic", "ak-mcs", "eff", max_calls=21),
        *_song("quartic", (40.65, 0.8), (93.35, 1.3), (48.95, 1.3), (98.15, 1.3)),
        *_song("oscillator", (105.4, 1.0), (133.5, 1.0), (97.9, 1.0), (136.95, 1.0)),
        *_song("door-lock", (188.4, 0.9), (307.7, 2.7), (201.45, 2.6), (317.6, 2.7)),
        *_song("rastrigin", (243.54, 1.7), (469.63, 2.1), (524.96, 2.2), (576.22, 2.1)),
        Row("rastrigin", "ak-mcmc", max_calls=244),
        Row("rastrigin", "ak-mcs", "u", max_calls=244),
    ],
    "": [
        Row(problem, method)
        for method in ("ak-is", "ak-ss", "ak-ls")
        for problem in ("cubic", "four-branch", "oscillator-rare")
    ],
}

AS_PRINTED = [
    Row(problem, "ak-mcs", "lf", options={"stop": equation_14})
    for problem in ("oscillator", "four-branch", "quartic", "cubic")
]
ROWS = [*AS_PRINTED, *(row for rows in PAPERS.values() for row in rows)]

_HEADER = [
    "Example",
    "Method",
    "Calls",
    "Published",
    "Ratio",
    "Error",
    "Published",
    "Converged",
    "Covered",
    "CPU s",
]


def section() -> str:
    """The table of every paper's examples."""
    rows = ([paper, *row.cells()] for paper, rows in PAPERS.items() for row in rows)
    return table(["Paper", *_HEADER], rows)


def equation_14_section() -> str:
    """Lf with the stopping rule as printed."""
    columns = (0, 2, 5, 7, 8)
    rows = (row.cells() for row in AS_PRINTED)
    return table([_HEADER[k] for k in columns], ([row[k] for k in columns] for row in rows))

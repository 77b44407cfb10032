"""Charts of cracks' paths: on the failure assessment diagram, and against the cycles."""

from collections.abc import Mapping

import numpy as np

from fracrel.arrays import Array
from fracrel.charts import Chart, Series

from ..fracture.assessment.diagrams import Assessment
from ..fracture.samples import Samples
from .life import Life


def growth_chart(lives: Mapping[str, Life], target: float | None) -> Chart:
    """The size against the cycles, each crack to the end of its life."""
    series = [
        _series(label if "c" not in life.path else f"{label}: {name}", life.path["cycles"], 1e3 * a)
        for label, life in lives.items()
        for name, a in life.path.items()
        if name in ("a", "c")
    ]
    marks = [] if target is None else [(target, "target life")]
    caption = " ".join(
        f"{label}: {life.mode} after {life.cycles:,.0f} cycles."
        if np.isfinite(life.cycles)
        else f"{label}: the crack stops growing."
        for label, life in lives.items()
    )
    return Chart("Crack growth", "Cycles", "Crack size [mm]", series, caption=caption, marks=marks)


def diagram(
    assessment: Assessment, lives: Mapping[str, Life], samples: Mapping[str, Samples], stress: str
) -> Chart:
    """Each crack's path, and its own boundary where a random strength moves that."""
    widest = 1.2 * max(float(_shown(life)["Lr"].max(initial=1.0)) for life in lives.values())
    boundaries: list[Series] = []
    for label, x in samples.items():
        cutoff = np.asarray(assessment.lr_max(x)).item()
        lr = np.linspace(0, cutoff if np.isfinite(cutoff) else widest, 121)
        kr = assessment.f(x, lr)
        if np.isfinite(cutoff):
            lr, kr = np.append(lr, cutoff), np.append(kr, 0)
        if not any(np.array_equal((line.x, line.y), (lr, kr)) for line in boundaries):
            name = f"boundary for {label}" if boundaries else "boundary"
            boundaries.append(Series(name, lr.tolist(), kr.tolist(), "limit"))
    paths = [
        _series(label, _shown(life)["Lr"], _shown(life)["Kr"]) for label, life in lives.items()
    ]
    reached = [life.at_target for life in lives.values() if life.at_target is not None]
    if reached:
        lr, kr = (np.array([state[name] for state in reached]) for name in ("Lr", "Kr"))
        paths.append(Series("at the target life", lr.tolist(), kr.tolist(), "points"))
    caption = f"Curve: {assessment.title}. Reference stress: {stress}."
    return Chart("Failure assessment diagram", "Lr", "Kr", [*boundaries, *paths], caption=caption)


def _shown(life: Life) -> dict[str, Array]:
    """The path without points so far outside that they would hide the diagram."""
    near = life.path["margin"] > -0.75
    return {name: life.path[name][near] for name in ("Lr", "Kr")}


def _series(label: str, x: Array, y: Array) -> Series:
    return Series(label, x.tolist(), y.tolist(), "line" if len(x) > 1 else "points")

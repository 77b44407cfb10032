"""The tables of a part's risk and of each zone's share in it, and their warnings."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fracrel.arrays import Array
from fracrel.errors import SolverError
from fracrel.solver.further import Average, Estimates, Further, Means, Terms

from ...fracture.samples import Samples, count, rows, take
from .risk import RAREST, Risk

DRAW = "anomaly draw"
"""The uniform that stands for the luck of one part."""

NODES, FINE = 12, 256
"""Gauss points between inspections: where inputs are shared, and where one integral is all."""

_LEAST_ERROR = 1e-3  # of an integral, which the search for the fatal size can leave
_FEW = 0.004  # anomalies a part, for which pf is within 0.2% of the expected failures
_NOTABLE = 0.01  # a share of the risk that is worth a warning
_SHOWN = 12  # zones, which fit a terminal
_CHECKED = 2000  # samples, which are enough to decide on a warning
_CASES = ("", " without inspections")


def integrated(risk: Risk, x: Samples) -> Further:
    """For a part with no random input but its anomalies."""
    (failures, fatal), coarse = risk.integrated(x, FINE), risk.integrated(x, FINE // 2)[0]
    if np.isnan(failures).any():
        raise SolverError("the geometry or the growth law gave no number in some zone")
    means, rough = {}, _terms(risk, x, coarse)
    for name, term in _terms(risk, x, failures).items():
        value = term[:, 0]
        error = np.abs(value - rough[name][:, 0]) + _LEAST_ERROR * value
        ones = np.ones_like(value)
        means[name] = Means(value, np.maximum(value - error, 0), value + error, ones > 0, ones)
    beyond = np.minimum(failures[1, :, 0], risk.counts * np.exp(-risk.population.last))
    warnings = _warnings(risk, means, risk.counts * (fatal[:, 0] == 0), beyond.sum(), 0.0)
    return Further(_tables(risk, means, fatal[:, 0]), warnings=warnings)


def averaged(risk: Risk, average: Average) -> Further:
    """Summed over the zones first, and then averaged over the inputs that they share."""

    def terms(x: Samples) -> Terms:
        if risk.counts.sum() > _FEW:
            return _terms(risk, x, risk.integrated(x, NODES)[0])
        # A second anomaly is so rare that one drawn for each sample does for the integral.
        return _terms(risk, x, risk.given(x, _rarity(x)))

    found = average(terms)
    x = take(found.x, slice(_CHECKED))
    weights = found.weights[:_CHECKED] * len(found.weights) / count(x)
    floor = risk.given(x, np.zeros(count(x)))[1] @ weights
    last = risk.population.last
    beyond = risk.given(x, np.minimum(last + _rarity(x), RAREST))[1] @ weights * np.exp(-last)
    warnings = _warnings(risk, found.means, floor, beyond.sum(), _NOTABLE)
    return Further(_tables(risk, found.means, None), warnings=warnings)


def _rarity(x: Samples) -> Array:
    return np.asarray(np.minimum(-np.log(np.maximum(x[DRAW], 1e-300)), RAREST))


def _terms(risk: Risk, x: Samples, failures: Array) -> dict[str, Array]:
    """By case, each zone's expected failures, and the pf of the part and of a cycle."""
    model = next(iter(risk.models.values()))
    terms: dict[str, Array] = {}
    for case, each in zip(_CASES[: 1 + bool(model.inspections)], failures, strict=False):
        pf = -np.expm1(-each.sum(axis=0))
        terms |= {f"failures{case}": each, f"pf{case}": rows(x, pf, pf / model.target_life(x))}
    return terms


def _tables(risk: Risk, means: Mapping[str, Means], fatal: Array | None) -> dict[str, Estimates]:
    cases = [case for case in _CASES if f"pf{case}" in means]
    total = [
        {"for": span} | {f"pf{case}": means[f"pf{case}"].cell(k) for case in cases}
        for k, span in enumerate(("a part", "a cycle"))
    ]
    zones: list[dict[str, Any]] = [{"zone": zone.name} for zone in risk.zones]
    for case in cases:
        each = means[f"failures{case}"]
        shares = each.value / (each.value.sum() or 1.0)
        for k, row in enumerate(zones):
            row |= {f"failures{case}": each.cell(k), f"share{case}": float(shares[k])}
    if fatal is not None:
        heading = f"fatal {risk.measure} [{risk.population.unit}]"
        for row, rarity, size in zip(zones, fatal, risk.population.size(fatal), strict=True):
            row[heading] = float(size) if rarity < RAREST else "none"
    note = "Failures are the expected number of anomalies that fail, in one part."
    if len(zones) > _SHOWN:
        note += f" The {_SHOWN} largest of {len(zones)} are shown; --json has them all."
    shown = np.argsort(-means["failures"].value, kind="stable")[:_SHOWN].tolist()
    return {
        "total": Estimates(total, "A cycle's pf is the part's over the target life."),
        "zones": Estimates(zones, note, shown),
    }


def _warnings(
    risk: Risk, means: Mapping[str, Means], floor: Array, beyond: float, least: float
) -> list[str]:
    """`floor` holds the failures where the smallest anomaly fails; a share of `least` may pass."""
    total = means.get(f"failures{_CASES[1]}", means["failures"]).value.sum()
    population, warnings = risk.population, []
    if floor.sum() > least * total:
        names = [risk.zones[k].name for k in np.argsort(-floor, kind="stable") if floor[k] > 0]
        warnings.append(
            f"The smallest anomaly, of {population.curve.support[0]:g} {population.unit}, already "
            f"fails in these zones: {_listed(names)}. Smaller ones are not counted, so pf is too "
            "low. Give the curve smaller rows, or extend it with `lower`."
        )
    if beyond > _NOTABLE * total > 0:
        warnings.append(
            f"{min(beyond / total, 1):.0%} of the failures without inspections come from anomalies "
            "past the curve's last row, where its last slope goes on."
        )
    if unread := list(dict.fromkeys(key for zone in risk.zones for key in zone.unread)):
        warnings.append(f"No setting names these columns of the zones: {_listed(unread)}.")
    return warnings


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
    return ", ".join(names[:_SHOWN]) + more

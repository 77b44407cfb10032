"""Problems on which the analyst knows more than G: named margins, a guide, or many small inputs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from math import hypot, log, pi, sin, sqrt
from typing import Any

import numpy as np
from rough import BRACKET, LOW_STRESS, PEAK, ROUGH, life, spectrum
from scipy.integrate import trapezoid
from scipy.special import ndtr

import fracrel as fr
from fracrel.plugins import shipped_cases

Model = Callable[..., Any]


@dataclass(frozen=True)
class Known:
    """A model of the inputs by name, or the name of a shipped case."""

    name: str
    pf: float
    model: Model | str
    variables: Mapping[str, Any] | None = None
    guide: Model | str | None = None
    budget: int | None = None
    held_out: bool = False

    def load(self) -> tuple[Callable, fr.Inputs, dict]:
        """Its run at one point, its inputs, and the options of its study."""
        if callable(self.model):
            return lambda x: self.model(**x), fr.Inputs(self.variables), {"guide": self.guide}
        case = _case(self.model)
        guide = case.solver.handbook_model() if self.guide == "formula" else self.guide
        return case.solver.run, case.inputs, {"guide": guide}


@cache
def _case(name: str):
    return fr.load_case(shipped_cases()[name])


def _threshold(a, s, c, k, threshold, bias=1.0):
    s *= bias
    margins = {"grows": threshold - s * sqrt(pi * a), "short": log(life(a, s, c, k) / 6e5)}
    return fr.Margins(margins, fails="grows and short")


def _threshold_sign(**x):
    margins = _threshold(**x)
    grows = fr.FAILED if margins["grows"] <= 0 else fr.SAFE
    return fr.Margins({**margins, "grows": grows}, fails="grows and short")


def _overload(a, s, c, k, strength, peak):
    return fr.Margins({"fatigue": life(a, s, c, k) - 1e5, "overload": strength - peak})


def _rivets(s, c, bias=1.0, **cracks):
    return fr.Margins({name: log(life(a, bias * s, c) / 2.5e5) for name, a in cracks.items()})


def _rivet_inputs(count: int) -> dict:
    cracks = {f"a{k}": fr.LogNormal(mean=1.5e-4, cov=1) for k in range(1, count + 1)}
    return cracks | {"s": fr.Normal(mean=90, std=4), "c": fr.LogNormal(mean=2e-11, cov=0.15)}


def _levels(count: int) -> dict:
    levels = {f"e{k}": fr.LogNormal(mean=1, cov=0.15) for k in range(1, count + 1)}
    return {name: BRACKET[name] for name in "ack"} | levels


def _two_of_three(x, y, z, w):
    margins = {"p": 2.2 - x, "q": 1e3 * (2.4 - y), "r": 2.6 - z, "idle": 9 - w + 0.1 * x * x}
    return fr.Margins(margins, fails="p and q or q and r or p and r or idle")


def _two_of_three_pf() -> float:
    p, q, r = ndtr([-2.2, -2.4, -2.6])
    return p * q + q * r + p * r - 2 * p * q * r


def _severed(**x):
    """A solver that gives no margins once the part has broken by fatigue."""
    margins = _overload(**x)
    return fr.FAILED if margins["fatigue"] <= 0 else margins


def _sign(model: Model) -> Model:
    return lambda **x: fr.FAILED if float(model(**x)) <= 0 else fr.SAFE


def _least(**x):
    return min(_rivets(**x).values())


def _fatigue(a, s, c, k, bias=0.9, target=1e5):
    return log(life(a, bias * s, c, k) / target)


def _surface_life(a, aspect, t, s, C):
    """ln(life/target) with the stress 8% too low, for a crack that keeps its shape (mm, MPa)."""
    depth = np.geomspace(a, max(0.8 * t, 1.01 * a), 30)
    bulge = 1.13 - 0.09 * aspect + (0.89 / (0.2 + aspect) - 0.54) * (depth / t) ** 2
    k = 0.92 * s * bulge * np.sqrt(pi * depth / 1e3 / (1 + 1.464 * aspect**1.65))
    return log(trapezoid(1 / (C * k**3), depth / 1e3) / 23_000)


def _rough_spectrum(a, **others):
    return spectrum(1.1**2 * a, **others)


def _rough_rivets(**x):
    return _rivets(bias=1.1, **x)


def _useless(a, s, c, k):
    return 3 + sin(2e3 * a) + (k - 50) / 4 * hypot(1, s / 200)


def _backwards(a, s, c, k):
    return 6.0 - _fatigue(a, s, c, k)


_NORMALS = {name: fr.Normal(mean=0, std=1) for name in "xyzw"}
_PLAIN, _JUMP = ROUGH["bracket"], ROUGH["bracket-jump"]
_HIDDEN, _HELD = ROUGH["bracket-overload"], ROUGH["bracket-threshold"]

# True values by quadrature or importance sampling, to 0.6%.
_MARGINS = (
    Known("margins-threshold", 3.937e-5, _threshold, LOW_STRESS, budget=35),
    Known("margins-overload", 4.276e-5, _overload, BRACKET | PEAK, budget=35),
    Known("rivets-8", 3.192e-5, _rivets, _rivet_inputs(8), budget=60),
    Known("margins-threshold-sign", 3.937e-5, _threshold_sign, LOW_STRESS),
    Known("rivets-12", 4.787e-5, _rivets, _rivet_inputs(12)),
    Known("margins-two-of-three", _two_of_three_pf(), _two_of_three, _NORMALS, held_out=True),
    Known("margins-severed", 4.276e-5, _severed, BRACKET | PEAK, held_out=True),
    Known("spectrum-63", 4.674e-5, spectrum, _levels(60), budget=130),
    Known("spectrum-100", 4.313e-5, spectrum, _levels(97), held_out=True),
)
_GUIDED = (
    Known("guided-surface-crack", 1.243e-7, "surface-crack", guide=_surface_life, budget=50),
    Known("guided-calculix", 3.39e-3, "static-surface-crack-calculix", guide="formula", budget=12),
    Known("guided-bracket", _PLAIN.pf, _PLAIN.model, BRACKET, _fatigue),
    Known("bracket-signs", _PLAIN.pf, _sign(_PLAIN.model), BRACKET),
    Known("guided-bracket-signs", _PLAIN.pf, _sign(_PLAIN.model), BRACKET, _fatigue),
    Known("guided-threshold", _HELD.pf, _HELD.model, LOW_STRESS, partial(_threshold, bias=0.9)),
    Known("guided-spectrum-63", 4.674e-5, spectrum, _levels(60), _rough_spectrum),
    Known("least-rivet", 3.192e-5, _least, _rivet_inputs(8), held_out=True),
    Known("guided-least-rivet", 3.192e-5, _least, _rivet_inputs(8), _rough_rivets),
    Known("guided-jump", _JUMP.pf, _JUMP.model, BRACKET, _fatigue, held_out=True),
    Known("guide-useless", _PLAIN.pf, _PLAIN.model, BRACKET, _useless),
    Known("guide-backwards", _PLAIN.pf, _PLAIN.model, BRACKET, _backwards),
    Known("guide-lacks-a-mode", _HIDDEN.pf, _HIDDEN.model, BRACKET | PEAK, _fatigue),
    Known("guide-lacks-a-margin", _HIDDEN.pf, _overload, BRACKET | PEAK, _fatigue, held_out=True),
)
KNOWN = {problem.name: problem for problem in (*_MARGINS, *_GUIDED)}

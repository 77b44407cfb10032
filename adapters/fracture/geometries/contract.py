"""The promises that growth and assessment rely on a geometry to keep, as a check for its author."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fracrel.adapter import Adapter
from fracrel.arrays import Array
from fracrel.errors import InputError

from ..loads.state import Amounts
from ..samples import Samples, take
from .base import Geometry, intensity

if TYPE_CHECKING:
    from fracrel.inputs import Inputs

_GROWN = np.array([0, 0.03, 0.2, 0.6, 1.1])
"""How far the trial cracks have grown, from their initial size at 0 to the ligament's end at 1."""


def check_geometry(geometry: Geometry, inputs: "Inputs | None" = None) -> None:
    """Try a geometry, with its inputs if it names any. AssertionError lists its faults."""
    if not isinstance(geometry, Geometry):
        raise InputError("expected a geometry object, such as a solver's .geometry")
    trial, faults = _Trial(geometry, inputs), []
    terms: dict[str, Callable[[], str | None]] = {
        "gives K for each of its loads": trial.gives_k,
        "gives a reference stress": trial.gives_reference_stress,
        "gives the same for arrays": trial.vectorises,
        "states its range": trial.states_range,
        "describes itself": trial.describes,
        "goes on after a breakthrough": trial.goes_on,
    }
    for term, test in terms.items():
        try:
            with np.errstate(all="ignore"):
                fault = test()
        except Exception as error:
            fault = f"{type(error).__name__}: {error}"
        faults += [f"{term}: {fault}"] if fault else []
    if faults:
        raise AssertionError("\n".join(["the geometry breaks its contract", *faults]))


class _Part(Adapter):
    """Binds a geometry's settings to the inputs, as any adapter does."""

    geometry: Geometry

    def run(self, x: object) -> float:
        raise NotImplementedError


class _Trial:
    """Each method tests a term at the inputs' medians, and gives the fault or None."""

    def __init__(self, geometry: Geometry, inputs: "Inputs | None") -> None:
        x: Samples = {}
        if inputs is not None:
            geometry = _Part(geometry=geometry).bind(inputs).geometry.prepared(inputs)
            x = inputs.to_physical(np.zeros((1, inputs.dimension)))
        self.geometry, self.x = geometry, x
        start, self.limits = geometry.initial(x), geometry.limits(x)
        if start.shape != self.limits.shape:
            raise AssertionError(f"room() must give one value for each of {len(start)} sizes")
        self.size = geometry.held(start * (self.limits / start).min() ** _GROWN, self.limits)
        self.size.flags.writeable = False

    def gives_k(self) -> str | None:
        given, loads = self.geometry.intensities(self.x, self.size), list(self.geometry.loads)
        loads += [f"-{name}" for name in loads if name in self.geometry.one_sided]
        if set(given) != set(loads):
            return f"its loads are {loads}, but K is given for {list(given)}"
        unit, (tips, count) = self.geometry.unit_k(self.x, self.size, loads), self.size.shape
        for name in unit:
            k = np.atleast_2d(unit[name])
            if k.shape != (len(k) if tips == 1 else tips, count):
                return f"K for {name} has shape {k.shape} where the sizes have {(tips, count)}"
            if not np.isfinite(k).all():
                return f"K for {name} is not finite at {self._where(~np.isfinite(k).all(axis=0))}"
        return None

    def gives_reference_stress(self) -> str | None:
        for name in self.geometry.loads:
            stress, doubled = (self._stress(self.x, self.size, {name: v}) for v in (1.0, 2.0))
            if not (sound := np.isfinite(stress) & (stress >= 0)).all():
                return f"under {name} it is negative or not finite at {self._where(~sound)}"
            if not np.allclose(doubled, 2 * stress, 1e-9, 0):
                return f"it is not in proportion to {name}"
        return None

    def vectorises(self) -> str | None:
        load = dict.fromkeys(self.geometry.loads, 1.0)

        def answers(x: Samples, size: Array) -> Array:
            k = intensity(self.geometry.unit_k(x, size, load), load)
            return np.vstack([k, self._stress(x, size, load)])

        alone = np.hstack([answers(self.x, one[:, None]) for one in self.size.T])
        for x in self.x, take(self.x, np.zeros(len(_GROWN), dtype=np.intp)):
            if not np.allclose(answers(x, self.size), alone, 1e-6, 0, equal_nan=True):
                return "a crack among others has another K or reference stress than it has alone"
        return None

    def states_range(self) -> str | None:
        acting, texts = [dict.fromkeys(self.geometry.loads, 1.0)], set[str]()
        for one in self.size.T:
            flags = self.geometry.warnings(self.x, one[:, None], acting)
            if any(np.asarray(at).dtype != bool for at in flags.values()):
                return "outside() must map each warning to true or false for each sample"
            texts |= set(flags)
        if len(texts) > len(flags) and len({re.sub(r"[\d.]+", "", t) for t in texts}) < len(texts):
            return "its warnings hold the crack's own numbers, so they cannot be counted"
        return None

    def describes(self) -> str | None:
        described = self.geometry.describe()
        if not all(isinstance(described.get(key), str) for key in ("geometry", "reference stress")):
            return 'describe() must give text under "geometry" and "reference stress"'
        return None

    def goes_on(self) -> str | None:
        if (onward := self.geometry.after_breakthrough()) is None:
            return None
        if (len(self.size), len(onward.limits(self.x))) != (2, 1):
            return "only a crack of two sizes goes on, and as a crack of one"
        if lacking := [name for name in self.geometry.loads if name not in onward.loads]:
            return f"the crack that goes on has no K for {', '.join(lacking)}"
        return None

    def _stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        whole = {**dict.fromkeys(self.geometry.loads, 0.0), **load}
        return self.geometry.reference_stress(x, size, whole) + np.zeros(size.shape[1])

    def _where(self, faulty: ArrayLike) -> str:
        return f"a = {1e3 * self.size[0, np.argmax(faulty)]:.4g} mm"

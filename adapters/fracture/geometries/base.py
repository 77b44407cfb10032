"""What growth and assessment ask of a cracked geometry.

`size` has a row for each size that grows, a or else a and c, and a column for each sample.
"""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar, Self, TypeAlias

import numpy as np

from fracrel.arrays import Array, Mask
from fracrel.charts import Chart
from fracrel.errors import InputError
from fracrel.settings import Settings
from fracrel.solver import RunAll

from ..loads.state import Amounts, Load
from ..samples import Flags, Real, Samples, Size, one_sample, rows

if TYPE_CHECKING:
    from fracrel.inputs import Inputs
    from fracrel.schema import Schema, Schemas

UnitK: TypeAlias = Mapping[str, Array]
"""K for one unit of each load, with a row for each size's tip. A crack of one size may have a row
for each of several points on its front, such as a plate's two faces; the worst of them governs."""

Intensities: TypeAlias = Mapping[str, Array | Callable[[], Array]]
"""The same as a geometry gives it. A function in place of a K is called only if that load acts."""

WIDE = 1e6
"""The width of a plate for which none is given, in m."""

FACES = np.array([[1.0], [-1.0]])
"""The sign of a bending stress on each face of a plate."""


class Geometry(Settings):
    """A crack of initial size `a` in a part: its K, reference stress and range of validity."""

    kind: str = ""
    a: Size
    """The crack's initial size, as the sketch shows it."""

    loads: ClassVar[Mapping[str, str]] = {"stress": "MPa"}
    """The name and unit of each load. It is a property where the settings decide them."""

    plain_loads: ClassVar[Mapping[str, str]] = {}
    """Where `loads` is a property: all that it may hold, but for those that the user names."""

    one_sided: ClassVar[Collection[str]] = ()
    """The loads of a pin, which bears on the other side once their sum is negative. For each,
    `intensities` also gives K for minus one unit, under its name with "-" in front."""

    stride: ClassVar[float] = 1.0
    """The most that ln(size) may grow in one step without missing a feature of K."""

    finite_past_limits: ClassVar[bool] = False
    """Whether the formulas may be asked about a crack that has left no ligament."""

    @abstractmethod
    def room(self, x: Samples) -> Sequence[Real]:
        """The value of each size at which the ligament is gone."""

    @abstractmethod
    def intensities(self, x: Samples, size: Array) -> Intensities:
        """K in MPa√m for one unit of each load."""

    @abstractmethod
    def reference_stress(self, x: Samples, size: Array, load: Amounts) -> Array:
        """The stress that the yield strength divides to give Lr, under so much of every load."""

    def outside(self, x: Samples, size: Array) -> Flags:
        """The ranges of validity that the crack has left."""
        return {}

    def outside_under(self, x: Samples, size: Array) -> Mapping[str, Flags]:
        """The further ranges that matter only under one load, by its name."""
        return {}

    def outside_reference(self, x: Samples) -> Mapping[str, Flags]:
        """The same for what matters only to the reference stress."""
        return {}

    def describe(self) -> dict[str, str]:
        """The solutions used, under "geometry" and "reference stress"."""
        return {"geometry": self.kind or type(self).__name__, "reference stress": "its own"}

    def initial(self, x: Samples) -> Array:
        """The sizes before any growth."""
        return rows(x, self.a(x))

    @property
    def keeps_shape(self) -> bool:
        """Whether the sizes stay in proportion, at the pace of the faster."""
        return False

    def after_breakthrough(self) -> "Geometry | None":
        """The crack of length c that grows on once a has reached its limit, if one does."""
        return None

    def through_wall(self) -> "Geometry | None":
        """The crack of one size that is left once its wall is pierced, for leak before break."""
        return None

    @classmethod
    def in_schema(cls, table: "Schema", schemas: "Schemas") -> "Schema":
        """Its table in the schema of a case file, with its loads if the class can tell them."""
        from ..loads.in_schema import load_keys

        loads = cls.loads if isinstance(cls.loads, Mapping) else cls.plain_loads
        return table | ({"x-loads": load_keys(loads, schemas)} if loads else {})

    def check(self, load: Load, key: str) -> None:
        """Refuse a load for which there is no solution."""
        takes = " or ".join(dict.fromkeys(name.partition("[")[0] for name in self.loads))
        if not load.given:
            raise InputError(f"{key}: give its {takes}")
        for name in load.given:
            if name not in self.loads:
                raise InputError(f"{key}.{name}: this geometry has a solution only for {takes}")

    def check_roles(self, primary: Collection[str], secondary: Collection[str]) -> None:
        """Refuse the loads, by name, that a model uses as primary and as residual ones."""

    def prepared(self, inputs: "Inputs") -> Self:
        """This geometry ready to run, once its settings are bound to the inputs."""
        x = one_sample({**dict.fromkeys(inputs.names, np.nan), **inputs.constants})
        for name, value, limit in zip("ac", self.initial(x), self.limits(x), strict=False):
            if value >= limit:
                raise InputError(
                    f"geometry: the crack does not fit; {name} is {value[0] * 1e3:g} mm, "
                    f"and the ligament is gone at {limit[0] * 1e3:g} mm"
                )
        return self

    def standing(self) -> Self:
        """This geometry for a crack that will not grow, if that saves any work."""
        return self

    def set_up(self, run_all: RunAll, loads: Collection[str]) -> None:
        """Dear work that all runs share, on the study's workers. `loads` are those in use."""

    @property
    def cheap(self) -> bool:
        """False if each sample needs a solver's run. It is then given one sample at a time."""
        return True

    def drawings(self, x: Samples) -> Sequence[Chart]:
        """Figures of the part at one sample, for `fracrel check` and the report."""
        return ()

    def limits(self, x: Samples) -> Array:
        """The room, with a column for each sample."""
        return rows(x, *self.room(x))

    def acting(self, states: Collection[Amounts]) -> set[str]:
        """The names of the intensities that some states of load need."""
        names = {name for load in states for name in load}
        pins = names.intersection(self.one_sided)
        if any(np.any(load.get(name, 0.0) < 0) for load in states for name in pins):
            names |= {f"-{name}" for name in pins}
        return names

    def unit_k(self, x: Samples, size: Array, loads: Iterable[str]) -> UnitK:
        """The intensities of some loads."""
        given = self.intensities(x, size)
        return {name: worked_out(given[name]) for name in loads}

    def held(self, size: Array, limits: Array) -> Array:
        """The sizes at which to take the formulas: an integrator looks past the ligament's end."""
        return size if self.finite_past_limits else np.minimum(size, limits * (1 - 1e-9))

    def warnings(self, x: Samples, size: Array, acting: Collection[Amounts]) -> Flags:
        """All the ranges left under some states of load."""
        return {**self.outside(x, size), **where_acting(x, self.outside_under(x, size), acting)}


def where_acting(x: Samples, by_load: Mapping[str, Flags], acting: Collection[Amounts]) -> Flags:
    """Each load's warnings, for the samples in which some state has that load."""
    found: dict[str, Mask | np.bool_] = {}
    for name, flags in by_load.items():
        acts = rows(x, *(load.get(name, 0.0) for load in acting)).any(axis=0)
        found |= {text: at & acts | found.get(text, False) for text, at in flags.items()}
    return found


def worked_out(k: Array | Callable[[], Array]) -> Array:
    """One of a geometry's intensities."""
    return k() if callable(k) else k


def intensity(unit: UnitK, load: Amounts) -> Array:
    """K = Σ amount × K(load), with a row for each tip or point of the front.

    A pin only pushes, so of the sums for its two sides the greater is the one that acts.
    """
    if both := sides(unit):
        return np.maximum(*(intensity(side, load) for side in both))
    first, *rest = (np.multiply(unit[name], amount) for name, amount in load.items())
    total: Array = sum(rest, first)
    return total if total.ndim > 1 else total[None]


def sides(unit: UnitK) -> tuple[UnitK, ...]:
    """The intensities with a pin held to one side and to the other, if it bears on both."""
    if not (back := {name[1:]: -k for name, k in unit.items() if name[0] == "-"}):
        return ()
    forward = {name: k for name, k in unit.items() if name[0] != "-"}
    return forward, forward | back

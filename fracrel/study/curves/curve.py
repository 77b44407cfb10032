"""What a user asks of a curve, and the units of its levels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from fracrel import units
from fracrel.errors import InputError
from fracrel.reading.validation import about
from fracrel.settings import Settings, Written
from fracrel.solver import Solver
from fracrel.solver.units import StudyUnits


def _unit(text: str) -> str:
    units.check(text)
    return text


def _quantity(given: object) -> object:
    units.check(units.split(given)[1] or "")
    return given


def _listed(given: object) -> object:
    if isinstance(given, str | int | float):
        return [given]
    return given.tolist() if hasattr(given, "tolist") else given


_Unit = Annotated[str, AfterValidator(_unit)]
_Quantity = Annotated[float | str, BeforeValidator(_quantity)]
_Probability = Annotated[float, Field(ge=1e-15, lt=1)]


@dataclass(frozen=True)
class Request:
    """A curve as it is computed: rising levels of output / `scale`, which fails when low."""

    output: str
    unit: str
    scale: float
    levels: Sequence[float]
    targets: Sequence[float]
    smallest: float
    span: float | None


class Curve(Settings):
    """pf against a level of a named output, such as P(life <= N) against N."""

    output: str = "life"
    """A number that the solver gives with each run, or "g" for G itself."""
    levels: Annotated[
        tuple[_Quantity, ...],
        BeforeValidator(_listed),
        Field(max_length=200),
        Written(_Quantity | list[_Quantity]),
    ] = ()
    """Where to give pf. With none, they are chosen from a pf of `smallest` upwards."""
    targets: Annotated[
        tuple[_Probability, ...],
        BeforeValidator(_listed),
        Field(max_length=50),
        Written(_Probability | list[_Probability]),
    ] = ()
    """Values of pf at which to give the level."""
    fails: Literal["below", "above"] = "below"
    """Whether a part fails with its output below the level or above it."""
    smallest: _Probability = 1e-9
    """The pf at which automatic levels start."""
    unit: _Unit | None = None
    """Of bare levels and of the answer; by default the first level's, or the output's."""
    rate: _Quantity | None = None
    """Turns another kind of unit into the output's, as "1e6 cycle/year" does for years."""
    output_unit: _Unit | None = None
    """The output's unit, where the solver does not state it."""
    max_calls: int | None = Field(None, ge=1)
    """The curve's own budget of runs, beside the study's."""

    def request(self, solver: Solver, system: str | None = None) -> Request:
        """This curve, checked against the solver's units. Bare levels are in `system`."""
        own = solver.output_unit(self.output)
        if own is not None and self.output_unit not in (None, own):
            raise InputError(f"curve.output_unit: the solver gives '{self.output}' in '{own}'")
        own = self.output_unit if own is None else own
        given = [units.split(level) for level in self.levels]
        written = {unit for _, unit in given}
        if None in written and len(written) > 1 and self.unit is None:
            raise InputError("curve.levels: give every level a unit, or set curve.unit")
        unit = self.unit or (given[0][1] or StudyUnits(system).shown(own) if given else own) or ""
        with about("curve.unit" if self.unit else "curve.levels"):
            size = self._size(unit, own)
            sizes = [self._size(named or unit, own) for _, named in given]
        sign = 1 if self.fails == "below" else -1
        levels = {
            sign * value * (each / size) for (value, _), each in zip(given, sizes, strict=True)
        }
        span = solver.span(self.output)
        span = None if span is None else sign * span / size
        targets = sorted(set(self.targets))
        return Request(self.output, unit, sign * size, sorted(levels), targets, self.smallest, span)

    def _size(self, unit: str, own: str | None) -> float:
        """One `unit`, in the output's own."""
        if own is None and unit:
            raise InputError(
                f"the solver does not state the unit of '{self.output}'; set curve.output_unit"
            )
        try:
            return units.factor(unit, own or "")
        except InputError as error:
            if self.rate is None:
                raise InputError(
                    f'{error}; for time, set a rate such as "1e6 cycle/year"'
                ) from None
        value, per = units.split(self.rate)
        if value <= 0 or per is None:
            raise InputError('curve.rate must be positive and have a unit, as in "1e6 cycle/year"')
        return value * units.factor(f"({per})*({unit})", own or "")

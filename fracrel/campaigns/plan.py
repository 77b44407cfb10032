"""The [campaign] and [search] tables, which Python's keywords fill in as well."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..errors import InputError
from ..reading.validation import spelled
from ..settings import File, Settings

MAX_POINTS = 100_000

Design = Literal["grid", "list", "latin-hypercube", "factorial", "box-behnken", "central-composite"]


class Span(Settings):
    """A range of values, evenly spaced or evenly in their logarithm."""

    start: Any = Field(alias="from")
    """The first value."""
    stop: Any = Field(alias="to")
    """The last value."""
    points: int | None = Field(None, ge=2, le=MAX_POINTS)
    """How many values."""
    log: bool = False
    """Whether they are evenly spaced in their logarithm."""


def is_span(value: object) -> bool:
    return isinstance(value, Mapping) and any(spelled(str(key), ("from", "to")) for key in value)


def _flattened(table: object, above: str = "") -> Any:
    """TOML reads `s.mean = [...]` as a table inside a table."""
    if not isinstance(table, Mapping):
        return table
    flat: dict[str, object] = {}
    for name, value in table.items():
        key = f"{above}{name}"
        if isinstance(value, Mapping) and value and not is_span(value):
            inner = _flattened(value, f"{key}.")
        elif isinstance(value, Iterable) and not isinstance(value, str | Mapping):
            inner = {key: _listed(value, key)}
        else:
            inner = {key: value if isinstance(value, Mapping) else [value]}
        if twice := flat.keys() & inner.keys():
            raise InputError(f"'{twice.pop()}' is given twice")
        flat |= inner
    return flat


def _listed(values: Iterable[Any], key: str) -> list[object]:
    listed = [value for value, _ in zip(values, range(MAX_POINTS + 1), strict=False)]
    if not 0 < len(listed) <= MAX_POINTS:
        raise InputError(f"'{key}' must have from 1 to {MAX_POINTS:,} values")
    return [value.tolist() if hasattr(value, "tolist") else value for value in listed]


class Plan(Settings):
    """What to vary, over which design, and what to do at each point."""

    vary: Annotated[dict[str, Any], BeforeValidator(_flattened)] = Field(default_factory=dict)
    """For each key, such as `s.mean`: a list, or `{ from, to, points, log }`."""
    file: File | None = None
    """A table with a row for each point, and a column for each key."""
    design: Design = "grid"
    """How the keys' values are combined into points."""
    analysis: Literal["reliability", "deterministic"] = "reliability"
    """A whole study at each point, or one run of the solver."""
    points: int | None = Field(None, ge=1, le=MAX_POINTS)
    """The number of points of a Latin hypercube."""
    resolution: int | None = Field(None, ge=3, le=6)
    """Makes a factorial design a two-level fraction of this resolution."""
    face: Literal["faced", "inscribed", "circumscribed"] | None = None
    """Where a central composite design has its star points; "faced" by default."""

    @model_validator(mode="after")
    def _options_suit_the_design(self) -> Self:
        for key, design in (
            ("points", "latin-hypercube"),
            ("resolution", "factorial"),
            ("face", "central-composite"),
        ):
            if getattr(self, key) is not None and self.design != design:
                raise InputError(f'{key} belongs to design = "{design}"')
        if self.design == "latin-hypercube" and self.points is None:
            raise InputError("a Latin hypercube needs points, their number")
        return self


class Target(Settings):
    """The pf to meet, and where to look for the value that meets it."""

    vary: str
    """The key whose value is sought, such as `s.mean`."""
    pf: float = Field(gt=0, lt=1)
    """The failure probability to meet."""
    between: tuple[Any, Any]
    """The two values between which to look."""

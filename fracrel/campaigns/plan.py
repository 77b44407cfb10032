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
    stop: Any = Field(alias="to")
    points: int | None = Field(None, ge=2, le=MAX_POINTS)
    log: bool = False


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
    file: File | None = None
    design: Design = "grid"
    analysis: Literal["reliability", "deterministic"] = "reliability"
    points: int | None = Field(None, ge=1, le=MAX_POINTS)
    resolution: int | None = Field(None, ge=3, le=6)
    face: Literal["faced", "inscribed", "circumscribed"] | None = None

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
    pf: float = Field(gt=0, lt=1)
    between: tuple[Any, Any]

"""Figures as plain data, so that adapters can supply them and the store can keep them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Style = Literal[
    "line",
    "points",
    "joined-points",
    "limit",
    "faint",
    "bars",
    "region",
    "safe",
    "safe-sign",
    "failed",
    "failed-sign",
    "crashed",
    "key",
    "cloud",
    "part",
    "hole",
    "crack",
    "guide",
    "axis",
    "dimension",
    "load",
]


@dataclass(frozen=True)
class Series:
    """A line or a set of points, with an optional band from `low` to `high`.

    NaN breaks a line, and parts the rings of a "region". "bars" are horizontal, of length x at
    y. The styles from "safe" to "crashed" mark runs, "key" a point of note, and "cloud" a
    sample of failures. Those from "part" on are the shapes and arrows of a sketch.
    """

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Style = "line"
    low: Sequence[float] | None = None
    high: Sequence[float] | None = None

    def __post_init__(self) -> None:
        for name in ("x", "y", "low", "high"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(map(float, values)))
                if len(values) != len(self.x):
                    raise ValueError(f"series '{self.label}': x and {name} differ in length")


@dataclass(frozen=True)
class Label:
    """Text centred on a point of a sketch, with the size that it names if that is known."""

    x: float
    y: float
    text: str
    value: float | None = None
    unit: str = ""
    upright: bool = False

    def __str__(self) -> str:
        return self.text if self.value is None else f"{self.text} = {self.value:.4g} {self.unit}"


@dataclass(frozen=True)
class Chart:
    """One pair of axes. `marks` are labelled x values; `y_names` stand for y = 0, 1, 2 and on.

    With `labels` it is a sketch, and no axes are shown.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    caption: str = ""
    marks: Sequence[tuple[float, str]] = ()
    y_names: Sequence[str] = ()
    y_range: tuple[float, float] | None = None
    equal_axes: bool = False  # as for the drawing of a part
    labels: Sequence[Label] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "series", tuple(self.series))
        object.__setattr__(self, "marks", tuple((float(x), text) for x, text in self.marks))
        object.__setattr__(self, "y_names", tuple(self.y_names))
        object.__setattr__(self, "labels", tuple(self.labels))
        if self.y_range is not None:
            object.__setattr__(self, "y_range", tuple(map(float, self.y_range)))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Chart":
        """The inverse of `dataclasses.asdict`."""
        series = [Series(**each) for each in data["series"]]
        labels = [Label(**each) for each in data.get("labels", ())]
        return cls(**{**data, "series": series, "labels": labels})

    def scaled(self, x: float, y: float) -> "Chart":
        """This chart with its values along each axis multiplied, as for another unit."""
        series = [
            replace(
                s, x=_times(s.x, x), y=_times(s.y, y), low=_times(s.low, y), high=_times(s.high, y)
            )
            for s in self.series
        ]
        marks = [(place * x, text) for place, text in self.marks]
        return replace(self, series=series, marks=marks, y_range=_times(self.y_range, y))

    def figure(self) -> "Figure":
        """This chart as a matplotlib figure."""
        from .drawing import draw

        return draw(self)


def _times(values: Sequence[float] | None, scale: float) -> Any:
    return values and tuple(value * scale for value in values)

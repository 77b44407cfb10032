"""A campaign's answer: one table, and the files that hold it."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import FracrelError, InputError
from ..reading.saving import strict_json, write_csv, write_text
from ..reading.text import read_text
from ..solver.units import StudyUnits, with_unit
from .rows import OK, SEARCHED

FORMAT = 1
JSON, CSV, HTML = "campaign.json", "campaign.csv", "campaign.html"


@dataclass(frozen=True, repr=False)
class PointTable:
    """One row for each point, with the same keys in all; an empty cell is None.

    `factors` names the columns that were varied, and `about` describes the study. `column_units`
    gives each column's unit, and `units` those that were written in the study or its plan.
    """

    title: str
    analysis: str
    factors: Sequence[str]
    units: Mapping[str, str]
    rows: Sequence[Mapping[str, Any]]
    about: Mapping[str, Any]
    column_units: Mapping[str, str] = field(default_factory=dict, kw_only=True)

    @property
    def converged(self) -> bool:
        """Whether every point has an answer to rely on."""
        return all(row["status"] == OK for row in self.rows)

    @property
    def new_calls(self) -> int:
        """The solver runs made for the answers, not counting those found in the store."""
        return sum(row["new_calls"] or 0 for row in self.rows)

    @property
    def study_units(self) -> StudyUnits:
        """Those of the study before any value is varied."""
        return StudyUnits(self.about.get("unit_system"), self.about.get("input_units", {}))

    def in_case_units(self) -> "PointTable":
        """This table as a person is shown it, with G and the outputs converted."""
        units = self.study_units
        varied = (*self.factors, *SEARCHED)
        own = {name: unit for name, unit in self.column_units.items() if name not in varied}
        rows = [
            row | {n: units.convert(row[n], own[n]) for n in own} for row in map(dict, self.rows)
        ]
        shown = {name: units.shown(unit) for name, unit in own.items()}
        return replace(self, rows=rows, column_units={**self.column_units, **shown})

    def to_pandas(self) -> Any:
        """The rows as a pandas frame, with their units in `attrs["units"]`."""
        try:
            import pandas  # type: ignore[import-untyped,unused-ignore]
        except ImportError:
            raise FracrelError("pandas is not installed; run: pip install pandas") from None
        frame = pandas.DataFrame(list(self.rows))
        frame.attrs["units"] = dict(self.column_units)
        return frame

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the table in the case's units, which its headings name."""
        shown = self.in_case_units()
        header = [shown.heading(column) for column in shown.rows[0]]
        write_csv(path, header, (row.values() for row in shown.rows))

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """The table as one JSON object, also written to a file if one is named."""
        fields = [
            "title",
            "analysis",
            "converged",
            "new_calls",
            "factors",
            "units",
            "column_units",
            "rows",
            "about",
        ]
        text = strict_json({"format": FORMAT} | {name: getattr(self, name) for name in fields})
        if path is not None:
            write_text(Path(path), text + "\n")
        return text

    def heading(self, column: str, name: str | None = None) -> str:
        """A column's name, or another for it, with the unit of its cells."""
        return with_unit(name or column, self.column_units.get(column))


def read_campaign(folder: Path) -> PointTable:
    """The table that a folder's last campaign left."""
    path = folder / JSON
    try:
        data = json.loads(read_text(path))
        if data["format"] > FORMAT:
            raise FracrelError(f"{path} has format {data['format']}; upgrade fracrel")
        fields = ("title", "analysis", "factors", "units", "rows", "about")
        units = data.get("column_units", data["units"])
        return PointTable(*(data[name] for name in fields), column_units=units)
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError(f"{path} is damaged; run the campaign again, which rewrites it") from None

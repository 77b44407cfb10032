"""A campaign's answer: one table, and the files that hold it."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import FracrelError, InputError
from ..outcomes import Outcome
from ..reading.saving import strict_json, write_csv, write_text
from ..reading.text import read_text
from ..result import Result
from .crossing import Search
from .rows import OK

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
JSON, CSV, HTML = "campaign.json", "campaign.csv", "campaign.html"


@dataclass(frozen=True, repr=False)
class Campaign:
    """One row for each point, with the same keys in all; an empty cell is None.

    `factors` names the columns that were varied, and `units` gives a column's unit. `results` has
    each point's Result, Outcome or Search, or None where it has none. `about` describes the study.
    """

    title: str
    analysis: str
    factors: Sequence[str]
    units: Mapping[str, str]
    rows: Sequence[Mapping[str, Any]]
    about: Mapping[str, Any]
    results: Sequence[Result | Outcome | Search | None] = field(default=(), compare=False)

    @property
    def converged(self) -> bool:
        """Whether every point has an answer to rely on."""
        return all(row["status"] == OK for row in self.rows)

    @property
    def new_calls(self) -> int:
        """The solver runs made for the answers, not counting those found in the store."""
        return sum(row["new_calls"] or 0 for row in self.rows)

    def to_pandas(self) -> Any:
        """The table as a pandas frame."""
        try:
            import pandas  # type: ignore[import-untyped,unused-ignore]
        except ImportError:
            raise FracrelError("pandas is not installed; run: pip install pandas") from None
        return pandas.DataFrame(list(self.rows))

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the table, with units in its headings."""
        header = [self.heading(column) for column in self.rows[0]]
        write_csv(path, header, (row.values() for row in self.rows))

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """The table as one JSON object, also written to a file if one is named."""
        fields = (
            "title",
            "analysis",
            "converged",
            "new_calls",
            "factors",
            "units",
            "rows",
            "about",
        )
        text = strict_json({"format": FORMAT} | {name: getattr(self, name) for name in fields})
        if path is not None:
            write_text(Path(path), text + "\n")
        return text

    def figures(self) -> dict[str, "Figure"]:
        """The report's plots as matplotlib figures, by title."""
        from .plots import charts

        return {chart.title: chart.figure() for chart in charts(self)}

    def heading(self, column: str) -> str:
        """A column's name with its unit."""
        return f"{column} [{self.units[column]}]" if column in self.units else column

    def __repr__(self) -> str:
        good = sum(row["status"] == OK for row in self.rows)
        return f"Campaign({self.title!r}, points={len(self.rows)}, ok={good})"

    def _repr_html_(self) -> str:
        from ..result.notebook import table_html
        from .wording import table

        return f'<div class="tex2jax_ignore mathjax_ignore">{table_html(table(self, 60))}</div>'


def read_campaign(folder: Path) -> Campaign:
    """The table that a folder's last campaign left."""
    path = folder / JSON
    try:
        data = json.loads(read_text(path))
        if data["format"] > FORMAT:
            raise FracrelError(f"{path} has format {data['format']}; upgrade fracrel")
        fields = ("title", "analysis", "factors", "units", "rows", "about")
        return Campaign(*(data[name] for name in fields))
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError(f"{path} is damaged; run the campaign again, which rewrites it") from None

"""What a campaign returns to Python."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..outcomes import Outcome
from ..result import Result
from ..result.notebook import table_html
from . import plots, wording
from .crossing import Search
from .rows import OK
from .table import PointTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 60


@dataclass(frozen=True, repr=False)
class Campaign(PointTable):
    """The table, and in `results` each point's Result, Outcome or Search, or None."""

    results: Sequence[Result | Outcome | Search | None] = field(default=(), compare=False)

    def figures(self) -> dict[str, "Figure"]:
        """The report's plots as matplotlib figures, by title."""
        return {chart.title: chart.figure() for chart in plots.charts(self)}

    def __repr__(self) -> str:
        good = sum(row["status"] == OK for row in self.rows)
        return f"Campaign({self.title!r}, points={len(self.rows)}, ok={good})"

    def _repr_html_(self) -> str:
        table = table_html(wording.table(self, _MOST_ROWS))
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}</div>'

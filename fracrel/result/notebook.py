"""A result as a notebook shows it. Colours are inherited, to suit light and dark themes."""

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

from .curves import curve_tables
from .estimates import estimate_tables
from .margins import margins_table
from .wording import Table, design_table, variants_table, verdict

if TYPE_CHECKING:
    from . import Result

_EDGES = {"good": "#1a7f5a", "caution": "#c77700", "bad": "#c62828"}


def as_html(result: "Result") -> str:
    """The verdict, the headline figures, the warnings and the design points."""
    said = verdict(result)
    labels, values = zip(*said.figures, strict=True)
    tables = [variants_table(result), margins_table(result), design_table(result)]
    tables += *estimate_tables(result), *curve_tables(result)
    return (
        # The classes keep MathJax away from dollar signs in users' names.
        '<div class="tex2jax_ignore mathjax_ignore" '
        f'style="border-left: 4px solid {_EDGES[said.level]}; padding-left: 1em">'
        f"<p><strong>{escape(said.headline)}</strong> "
        f"({escape(result.method)}, seed {escape(str(result.seed))})</p>"
        + table_html(Table(labels, [values]))
        + (f"<ul>{_cells('li', said.warnings)}</ul>" if said.warnings else "")
        + "".join(table_html(table) for table in tables if table is not None)
        + "</div>"
    )


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def table_html(table: Table) -> str:
    """A table, with its text escaped."""
    body = "".join(f"<tr>{_cells('td', row)}</tr>" for row in table.rows)
    head = _cells("th", table.header)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"

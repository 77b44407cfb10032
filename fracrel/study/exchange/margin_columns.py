"""Named margins in a table of runs: a column such as g.fatigue for each, and perhaps `fails`."""

from collections.abc import Collection, Mapping

from fracrel.errors import InputError, quoted
from fracrel.margins import PREFIX, Rule
from fracrel.reading.tables import Table
from fracrel.reading.validation import about
from fracrel.solver import Solver
from fracrel.store.database import Store

from .columns import own_column


def known_rule(solver: Solver, store: Store, shelf: int) -> Rule | None:
    """The margins that a solver declares, or else those of its stored runs."""
    runs = store.runs("WHERE solver = ? AND rule IS NOT NULL LIMIT 1", shelf)
    return solver.margin_rule() or (runs[0].outcome.rule if runs else None)


def margin_columns(
    table: Table, inputs: Collection[str], known: Rule | None
) -> tuple[Rule | None, Mapping[str, str]]:
    """The table's rule, and the heading of each margin. A known margin may go without its g."""
    headings = {n.removeprefix(PREFIX): n for n in table.names if n.startswith(PREFIX)}
    for name in known.names if known else ():
        if name not in headings and name in table.names and name not in inputs:
            headings[name] = name
    if not headings:
        return known, {}
    column = own_column("fails", inputs)
    written = set(filter(None, table.texts(column))) if column in table else set()
    with about(table.name):
        if len(written) > 1:
            raise InputError(f"column {quoted(column)} holds more than one rule")
        if known is not None and set(known.names) != set(headings):
            raise InputError(
                f"the solver has {known}, but the columns are for {', '.join(headings)}"
            )
        rule = Rule(tuple(headings), next(iter(written), known.fails if known else None))
        if known is not None and not known.matches(rule):
            raise InputError(f"the solver has {known}, but the table has {rule}")
    return known or rule, headings

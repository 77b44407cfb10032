"""The saw-tooth of the single-flight risk, and the cumulative pf, against flights."""

from collections.abc import Mapping

from fracrel.charts import Chart, Series
from fracrel.solver.further import FLOOR, Estimates

from .programme import Programme
from .terms import CONDITIONAL, CUMULATIVE, LINCOLN


def risk_charts(tables: Mapping[str, Estimates], programme: Programme) -> list[Chart]:
    """Every table that runs along the flights is a line."""
    period, limit = programme.period, programme.risk.limit
    along = {name: table for name, table in tables.items() if period in table.rows[0]}

    def line(name: str, kind: str, label: str) -> Series:
        rows = [row for row in along[name].rows if kind in row and row[kind]["interval"][0] > 0]
        low, high = ([row[kind]["interval"][end] for row in rows] for end in (0, 1))
        values = [row[kind]["value"] for row in rows]
        return Series(label, [row[period] for row in rows], values, "line", low, high)

    labels = {name: name.removeprefix("risk").strip() or "as specified" for name in along}
    single = [line("risk", LINCOLN, f"{LINCOLN}, as specified")]
    single[:0] = [line(name, CONDITIONAL, f"{CONDITIONAL}, {labels[name]}") for name in along]
    if "plan" in along and programme.risk.form == "lincoln":
        single.append(line("plan", LINCOLN, f"{LINCOLN}, plan"))
    if limit is not None:
        ends = 0, along["risk"].rows[-1][period]
        single.append(Series(f"limit, {limit:g}", ends, (limit, limit), "limit"))
    cumulative = [line(name, CUMULATIVE, labels[name]) for name in along]
    caption = f"The bands are 95% intervals. Values below {FLOOR:g} are left out."
    axis = f"{period.capitalize()}s"
    return [
        Chart(title, axis, "Probability", series, log_y=True, caption=caption)
        for title, series in (
            (f"Probability of failure in a single {period}", single),
            ("Cumulative probability of failure", cumulative),
        )
    ]

"""A campaign from its checked plan to its table, which is saved as it fills."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..adapter import found_in
from ..errors import FracrelError, InputError
from ..reading.text import Contents
from ..reading.validation import about
from ..result import Step
from ..result.wording import amount
from ..settings.text import settings_text
from ..solver import working_in
from ..solver.units import StudyUnits
from ..store.database import Run
from ..study.estimation import checked_options, versions
from ..study.runner import Runner
from . import rows
from .analyses import PointAnalyser, PointAnswer, SearchGoal, samples_in_bulk
from .base_study import BaseStudy, Key
from .designs import lay_out
from .plan import Plan, Target
from .result import Campaign
from .schedule import analyse_chains
from .table import CSV, JSON

RowListener = Callable[[Mapping[str, Any]], None]

# So many points in a row with the store or the workers at fault, and the rest would fare no better.
_BREAKDOWNS = 3
_SAVE_EVERY = 2.0  # seconds


class CampaignRunner:
    """Holds the points, and their answers so far."""

    def __init__(self, base: BaseStudy, plan: Plan, target: Target | None) -> None:
        self.base, self.plan = base, plan
        base.correlated = plan.analysis != "deterministic"
        with about("campaign"):
            self.points = lay_out(plan, base, base.setup.options["seed"])
        with about("search"):
            self.goal = target and SearchGoal(target, base)
            if self.goal and plan.analysis != "reliability":
                raise InputError("it looks for a pf, so the analysis cannot be deterministic")
            if self.goal and self.goal.factor.key in [f.key for f in self.points.factors]:
                raise InputError(f"the campaign varies '{self.goal.factor.name}' as well")
        if not self.points.factors and not self.goal:
            raise InputError("campaign: nothing is varied; give vary or file")
        self.analysis = "search" if self.goal else plan.analysis
        self._names = [
            f"{factor.key[0]}.{factor.name}" if factor.name in rows.RESERVED else factor.name
            for factor in self.points.factors
        ]
        self._rows = [self._start_of_row(point) for point in range(len(self.points.rows))]
        self._results: list[Any] = [None] * len(self._rows)
        self._about: dict[str, Any] = {}
        self._answer_units: dict[str, str] = {}

    def point_error(self, point: int) -> InputError | None:
        """What is wrong with a point's values, found without a run."""
        ends: list[dict[Key, object]] = [{}]
        if goal := self.goal:
            ends = [{goal.factor.key: goal.factor.written(goal.values.at(t))} for t in (0, 1)]
        try:
            for end in ends:
                setup = self.base.at(self._values(point) | end)
                if self.analysis != "deterministic":
                    checked_options(setup.inputs, setup.method, **setup.options)
        except InputError as error:
            return error
        return None

    def label(self, point: int) -> str:
        """A point in words."""
        row = self._rows[point]
        values = [
            f"{name} = {_in_words(row[name], factor.shown_unit)}"
            for name, factor in zip(self._names, self.points.factors, strict=True)
        ]
        return str(row.get("label") or ", ".join(values))

    def run(
        self,
        runner: Runner,
        retry_crashes: bool,
        each: RowListener | None,
        progress: Callable[[Step], None] | None,
    ) -> Campaign:
        """Analyse every point. However this ends, the folder has the table so far."""
        self._describe(runner)
        chains = self._sharing_chains()
        analyser = PointAnalyser(runner, self.base, retry_crashes, progress)
        analyser.batch = max(1, runner.workers // len(chains))
        due, breakdowns = time.monotonic(), 0
        files = found_in([self.plan, self.base.setup.solver], Contents)
        doubts = sorted({doubt for file in files for doubt in file.doubts})

        def analyse(point: int) -> PointAnswer:
            values, label = self._values(point), f"{self.base.title}: {self.label(point)}"
            if self.goal:
                return analyser.search(values, label.removesuffix(": "), self.goal)
            if self.analysis == "deterministic":
                return analyser.run(values)
            return analyser.study(values, label)

        def record(point: int, answer: PointAnswer | Exception) -> None:
            nonlocal due, breakdowns
            self._rows[point] |= rows.cells(answer, self._names, doubts)
            for name, unit in analyser.output_units.items():
                self._answer_units[rows.output_column(name, self._names)] = unit
            if not isinstance(answer, Exception):
                self._results[point] = answer.outcome if isinstance(answer, Run) else answer
            breakdowns = breakdowns + 1 if type(answer) is FracrelError else 0
            if breakdowns >= min(_BREAKDOWNS, len(self._rows)) and isinstance(answer, Exception):
                raise answer
            if each is not None:
                each(dict.fromkeys(rows.ANSWERS[self.analysis]) | self._rows[point])
            if (start := time.monotonic()) >= due:
                self._save(runner)
                due = time.monotonic() + max(_SAVE_EVERY, 20 * (time.monotonic() - start))

        try:
            analyse_chains(chains, runner, analyse, record)
        except BaseException:
            with suppress(FracrelError):  # The disk may be what is wrong.
                self._save(runner)
            raise
        return self._save(runner)

    def _values(self, point: int) -> dict[Key, object]:
        given = zip(self.points.factors, self.points.rows[point], strict=True)
        return {factor.key: factor.setting(value) for factor, value in given if value is not None}

    def _start_of_row(self, point: int) -> dict[str, Any]:
        label = {"label": self.points.labels[point]} if self.points.labels else {}
        given = zip(self._names, self.points.factors, self.points.rows[point], strict=True)
        cells = {name: factor.cell(value) for name, factor, value in given}
        return {"point": point + 1, **label, **cells, "status": rows.NOT_RUN, "message": ""}

    def _sharing_chains(self) -> list[list[int]]:
        """Points that can share runs go one after another, so that each starts from the last."""
        one_method = all(factor.key[0] != "method" for factor in self.points.factors)
        if self.analysis == "deterministic" or (one_method and samples_in_bulk(self.base.setup)):
            return [[point] for point in range(len(self._rows))]
        named = zip(self._names, self.points.factors, strict=True)
        parting = [name for name, factor in named if self.base.changes_runs(factor.key)]
        chains: dict[Sequence[object], list[int]] = {}
        for point, row in enumerate(self._rows):
            chains.setdefault(tuple(row[name] for name in parting), []).append(point)
        return list(chains.values())

    def _describe(self, runner: Runner) -> None:
        setup = self.base.setup
        job = runner.prepare(setup.solver, setup.inputs)
        with working_in(job.folder):
            model = dict(job.solver.describe())
        units = StudyUnits.of(job.solver, job.inputs)
        self._answer_units["g"] = units.g
        design = ["file"] * bool(self.plan.file) + [self.plan.design] * bool(self.plan.vary)
        self._about = {
            "design": " and ".join(design),
            "inputs": setup.inputs.describe(),
            "model": model,
            "settings": settings_text(job.solver, units),
            "input_units": dict(units.inputs),
            "unit_system": units.system,
            "method": setup.method.name,
            **setup.options,
            "fingerprint": job.fingerprint,
            "versions": versions(),
        }

    def _save(self, runner: Runner) -> Campaign:
        campaign = self._table()
        if (folder := runner.store.folder) is not None:
            campaign.to_csv(folder / CSV)
            campaign.to_json(folder / JSON)
        return campaign

    def _table(self) -> Campaign:
        first = ["point", *["label"] * bool(self.points.labels), *self._names, "status"]
        extra = [column for row in self._rows for column in row if column != "message"]
        columns = list(dict.fromkeys([*first, *rows.ANSWERS[self.analysis], *extra, "message"]))
        varied = dict(zip(self._names, self.points.factors, strict=True))
        described = {**self._about, "updated": time.time()}
        if goal := self.goal:
            varied |= dict.fromkeys(rows.SEARCHED, goal.factor)
            trials = [
                [[value, r.pf, *r.interval, r.converged] for value, r in found.trials.items()]
                if found
                else []
                for found in self._results
            ]
            described["search"] = {"vary": goal.factor.name, "pf": goal.pf, "trials": trials}
        table = [{column: row.get(column) for column in columns} for row in self._rows]
        units = {name: factor.unit for name, factor in varied.items() if factor.unit}
        known = self._answer_units | {name: factor.shown_unit for name, factor in varied.items()}
        column_units = {name: known[name] for name in columns if known.get(name)}
        title, results = self.base.title, tuple(self._results)
        return Campaign(
            title,
            self.analysis,
            self._names,
            units,
            table,
            described,
            results,
            column_units=column_units,
        )


def _in_words(cell: object, unit: str) -> str:
    if isinstance(cell, float):
        return amount(cell, unit, 6)
    return f"{cell} {unit}".rstrip() if type(cell) is int else str(cell)

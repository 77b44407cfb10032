"""`fracrel life`."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from fracrel.cli.display import say, solver_output_aside, table
from fracrel.cli.options import CaseFile, Json, case_of
from fracrel.errors import FracrelError, InputError, SolverError

if TYPE_CHECKING:
    from fracrel.case import Case
    from fracrel.inputs import Inputs

    from ..damage_tolerance import DamageTolerance
    from ..damage_tolerance.life import Life

Values = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help='A variable\'s value, such as s="80 MPa".'),
]
Csv = Annotated[Path | None, Option("--csv", metavar="FILE", help="Write the whole path here.")]
Site = Annotated[str | None, Option("--site", metavar="NAME", help="Which of several sites.")]


def life(
    case_file: CaseFile,
    values: Values = None,
    csv: Csv = None,
    json: Json = False,
    site: Site = None,
) -> None:
    """Grow one crack: a against N, its path on the FAD, and the critical size.

    Variables take their medians unless they are set. Inspections are left out.
    """
    from fracrel.reading.saving import strict_json, write_csv
    from fracrel.solver import working_in
    from fracrel.solver.units import StudyUnits, with_unit

    with solver_output_aside():
        case = case_of(case_file)
        solver = _one_crack(case, site)
        units = StudyUnits.of(solver, case.inputs)
        x = _point(case.inputs, units.inputs, values or ())
        try:
            with working_in(case.folder if case.folder.is_dir() else None):
                grown = solver.life(x)
        except FracrelError:
            raise
        except Exception as error:  # from the user's own function
            raise SolverError(f"the run crashed: {type(error).__name__}: {error}") from None

    units = units.with_outputs(solver, grown.path)
    usual = _usual_units(case.source.system, solver.geometry.a.variable, case.inputs)
    declared = {name: units.shown(unit) for name, unit in units.outputs.items()}
    in_case_units = declared if case.source.system else usual
    about: dict[str, Any] = {
        "target_life": solver.target_life(x),
        "variables": x,
        "input_units": dict(units.inputs),
        "model": dict(solver.describe()),
    }
    answer = _answer(grown, units.outputs, in_case_units) | about
    path = answer["path"]
    headings = [with_unit(name, answer["units"].get(name)) for name in path]
    if csv is not None:
        write_csv(csv, headings, zip(*path.values(), strict=True))
    if json:
        print(strict_json(_answer(grown, units.outputs, usual) | about))
        return
    say(f"{case.title}\n")
    _show(answer)
    say()
    table(headings, _sampled(path))
    for warning in grown.warnings:
        say(f"warning: {warning}")


def _one_crack(case: "Case", site: str | None) -> "DamageTolerance":
    from fracrel.reading.validation import about, choose

    from ..damage_tolerance import DamageTolerance
    from ..damage_tolerance.sites import Sites

    solver = case.solver
    with about(case.path):
        if isinstance(solver, Sites):
            if site is None:
                raise InputError(f"choose a crack with --site: {', '.join(solver.sites)}")
            solver = solver.sites[choose(site, solver.sites, "site")]
        elif site is not None:
            raise InputError("--site: this case has no sites")
        if not isinstance(solver, DamageTolerance):
            raise InputError("life needs a case whose adapter is damage-tolerance")
    return solver


def _point(
    inputs: "Inputs", own: Mapping[str, str], assignments: Sequence[str]
) -> dict[str, float]:
    """The medians, or the values given. A bare number is in its variable's unit."""
    import numpy as np

    from fracrel import units
    from fracrel.reading.validation import about, choose

    x = {name: float(v) for name, v in inputs.to_physical(np.zeros(inputs.dimension)).items()}
    for assignment in assignments:
        with about(f"--set {assignment}"):
            written, equals, quantity = assignment.partition("=")
            if not equals:
                raise InputError("expected NAME=VALUE")
            name = choose(written.strip(), x, "variable")
            value, unit = units.split(quantity)
            x[name] = value * (units.factor(unit, own.get(name, "")) if unit else 1)
    return x


def _usual_units(system: str | None, crack: str | None, inputs: "Inputs") -> dict[str, str]:
    """Those of the JSON, and of a case that declares no system."""
    inches = (system or "").startswith("inch") or inputs.units.get(crack or "") in ("in", "mil")
    length, intensity = ("in", "ksi*in^0.5") if inches else ("mm", "MPa*m^0.5")
    return {"a": length, "c": length, "K": intensity}


def _answer(grown: "Life", own: Mapping[str, str], wanted: Mapping[str, str]) -> dict[str, Any]:
    """A life as plain data, converted from the solver's units to those wanted."""
    import numpy as np

    from fracrel.units import factor

    shown = {name: wanted.get(name, own[name]) for name in grown.path if name in own}
    scales = {name: factor(own[name], unit) for name, unit in shown.items()}

    def converted(state: Mapping[str, Any]) -> dict[str, Any]:
        return {name: (np.asarray(v) * scales.get(name, 1)).tolist() for name, v in state.items()}

    path = converted(grown.path)
    last = {name: values[-1] for name, values in path.items() if name != "cycles"}
    return {
        "life": grown.cycles,
        "mode": grown.mode,
        **({"sequel": grown.sequel} if grown.sequel else {}),
        "critical": last if math.isfinite(grown.cycles) else None,
        "at_target": grown.at_target and converted(grown.at_target),
        "path": path,
        "units": shown,
        "warnings": list(grown.warnings),
    }


def _show(answer: Mapping[str, Any]) -> None:
    def listed(values: Mapping[str, float], units: Mapping[str, str]) -> str:
        return ", ".join(f"{n} = {v:.5g} {units.get(n, '')}".rstrip() for n, v in values.items())

    rows = [("life", "infinite"), ("failure mode", answer["mode"])]
    if (critical := answer["critical"]) is not None:
        rows[0] = ("life", f"{answer['life']:,.0f} cycles")
        critical = {name: value for name, value in critical.items() if name != "margin"}
        label = "critical crack" if answer["life"] else "fails at once, with"
        rows.append((label, listed(critical, answer["units"])))
    if "sequel" in answer:
        rows.append(("through the wall", f"a {answer['sequel']}"))
    reached = answer["at_target"]
    at_target = listed(reached, answer["units"]) if reached else "already failed"
    rows.append((f"at {answer['target_life']:,.0f} cycles", at_target))
    if answer["variables"]:
        rows.append(("variables", listed(answer["variables"], answer["input_units"])))
    table((), [*rows, *((k, v) for k, v in answer["model"].items() if k != "limit state")])


def _sampled(path: Mapping[str, list[float]]) -> list[list[str]]:
    """A dozen rows or so, with the first and the last."""
    count = len(path["cycles"])
    return [
        [
            f"{v[row]:,.0f}" if name == "cycles" else f"{round(v[row], 7) + 0:.4g}"
            for name, v in path.items()
        ]
        for row in sorted({round(step * (count - 1) / 12) for step in range(13)})
    ]

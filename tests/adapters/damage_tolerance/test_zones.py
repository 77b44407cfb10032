"""Zones, against closed forms for a constant Y and the Paris law, and the FAA's ring."""

import tomllib

import numpy as np
import pytest
from crack_models import reference_data
from scipy.integrate import quad
from scipy.stats import norm

import fracrel as fr
from fracrel.case import build_case
from fracrel.cli import main
from fracrel.errors import InputError
from fracrel.plugins import shipped_cases
from fracrel.settings.text import settings_text
from fracrel.solver.units import StudyUnits
from fracrel_adapters.damage_tolerance import DamageTolerance
from fracrel_adapters.damage_tolerance.zones import Zones

CURVE = fr.Exceedance(values=["0.1 mm", "100 mm"], exceedances=[1, 1e-6])
LIFE, C, FINAL, STRESSES, AMOUNTS = 10_000, 1e-9, 0.02, np.array([200, 150]), np.array([1, 4])
MODEL = {
    "target_life": LIFE,
    "final_size": FINAL,
    "loading": {"stress": "stress", "ratio": 0},
    "growth": {"law": "paris", "c": C, "m": 2},
}


def part(scale=1.0, variables=None, **changes):
    rows = [
        {"name": name, "amount": f"{scale * amount} kg", "stress": f"{stress} MPa"}
        for name, amount, stress in zip(("hub", "web"), AMOUNTS, STRESSES, strict=True)
    ]
    settings = MODEL | {
        "anomalies": {"variable": "size", "per": "1 kg", "measure": "a"},
        "geometry": {"kind": "centre"},
        "zones": rows,
    }
    return Zones(**settings | changes), fr.Inputs({"size": CURVE, **(variables or {})})


def failures(factor=1.0, cycles=LIFE):
    """Each zone's, for a = a0·exp(πCσ²n) and E = (a/0.1 mm)⁻²."""
    fatal = FINAL * np.exp(-np.pi * C * (factor * STRESSES) ** 2 * cycles)
    return AMOUNTS * np.minimum((fatal / 1e-4) ** -2.0, 1)


def column(result, table, heading):
    return [row[heading] for row in result.estimates[table]["rows"]]


def holds(cell, truth):
    return cell["interval"][0] <= truth <= cell["interval"][1]


@pytest.mark.parametrize("scale", [1e-4, 1, 2000])
def test_the_total_and_the_shares_match_the_closed_form(scale):
    result = fr.estimate(*part(scale), tolerance=0.03)
    truth = -np.expm1(-scale * failures().sum())
    assert result.pf == pytest.approx(truth, rel=0.05) and result.converged
    assert all(map(holds, column(result, "total", "pf"), (truth, truth / LIFE)))
    assert column(result, "zones", "share") == pytest.approx(failures() / failures().sum(), 1e-3)


def test_each_inspection_in_time_misses_by_its_own_coverage():
    look = {"at": [3000, 7000], "pod": "exponential", "mean": "1e-9 m", "coverage": 0.8}
    result = fr.estimate(*part(inspections=[look]))
    by = [failures(cycles=n) for n in (3000, 7000, LIFE)]
    truth = by[0] + 0.2 * (by[1] - by[0]) + 0.04 * (by[2] - by[1])
    assert all(map(holds, column(result, "zones", "failures"), truth))
    assert all(map(holds, column(result, "zones", "failures without inspections"), by[2]))
    assert result.variants["without inspections"].pf == pytest.approx(by[2].sum(), rel=0.15)


@pytest.mark.parametrize("scale", [1e-4, 2000])
def test_a_shared_speed_is_averaged_after_the_sum(scale):
    speed = {"n": fr.Normal(mean="6000 rpm", std="300 rpm")}
    result = fr.estimate(*part(scale, speed, speed="n", reference_speed="6000 rpm"))

    def pf(u):
        return -np.expm1(-scale * failures((1 + 0.05 * u) ** 2).sum()) * norm.pdf(u)

    truth = quad(pf, -8, 8, epsabs=0)[0]
    assert result.pf == pytest.approx(truth, rel=0.12)
    assert holds(column(result, "total", "pf")[0], truth)


def test_a_built_in_crack_of_the_fatal_area_lasts_the_target_life():
    geometry = {"kind": "surface", "aspect": 0.5, "thickness": "30 mm"}
    curve = fr.Exceedance(values=["1 mm^2", "900 mm^2"], exceedances=[1, 1e-4])
    solver, _ = part(geometry=geometry, anomalies={"variable": "area", "per": "1 kg"})
    result = fr.estimate(solver, fr.Inputs({"area": curve}))
    a = np.sqrt(column(result, "zones", "fatal area [mm^2]")[0] / np.pi) / 1000
    crack = DamageTolerance(**MODEL, geometry=geometry | {"a": a})
    assert crack.life({"stress": 200}).cycles == pytest.approx(LIFE, rel=2e-3)


def test_a_fatal_smallest_anomaly_and_an_unread_column_are_told():
    rows = [{"name": "hot", "amount": "1 g", "stress": "500 MPa", "radius": 3}]
    told = " ".join(fr.estimate(*part(zones=rows)).warnings)
    assert "already fails in these zones: hot" in told and "columns of the zones: radius" in told
    assert "already fails" not in " ".join(fr.estimate(*part()).warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,amount [kg],stress [MPa]\n", "no rows"),
        ("name,amount [kg],stress [MPa]\na,-1,200\n", "line 2: amount: must be zero or more"),
        ("name,amount [kg],stress [MPa]\na,1,200\nb,1,\n", "line 3: stress is missing"),
        ("name,amount [kg],stress [MPa]\na,1,200\na,1,100\n", "line 3: there is already a zone"),
        ("name,amount [kg],stress [mm]\na,1,200\n", "line 2: stress: wrong dimension"),
        ("name,amount [m^3],stress [MPa]\na,1,200\n", "to match anomalies.per"),
        ("name,stress [MPa]\na,200\n", "line 2: amount: missing"),
        ("name,amount [kg],stress [MPa]\na,1,200\nb,1,high\n", "no variable 'high'"),
        ("name,amount [kg],load [MPa]\na,1,200\n", "no variable 'stress'"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    (tmp_path / "zones.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        fr.estimate(*part(zones=tmp_path / "zones.csv"))


def test_check_lists_the_curve_that_the_solver_draws_itself(capsys):
    assert main(["check", str(shipped_cases()["zoned-disk"])]) == 0
    assert "exceedance" in capsys.readouterr().out


def test_the_ring_of_the_faa_with_its_real_tables():
    path = shipped_cases()["zoned-disk"]
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    curve, pod = (str(reference_data(f"ac3314-{name}.csv")) for name in ("anomalies", "pod"))
    case["variables"]["area"] = {"dist": "exceedance", "file": curve, "lower": "50 mil^2"}
    case["solver"]["inspections"] = [{"at": 10000, "pod": "table", "measure": "area", "file": pod}]
    result = build_case(case, path).run()
    found = [result.variants["without inspections"].pf / 20000, result.pf / 20000]
    assert found == pytest.approx([1.441e-9, 1.054e-9], rel=0.02)
    cycle = result.estimates["total"]["rows"][1]
    assert holds(cycle["pf without inspections"], 1.441e-9) and holds(cycle["pf"], 1.054e-9)
    assert column(result, "zones", "fatal area [mil^2]")[0] == pytest.approx(184.9, rel=2e-3)


def test_amounts_are_shown_as_they_were_given():
    solver, inputs = part(zones=[{"name": "hub", "amount": "10 lb", "stress": "300 MPa"}])
    shown = settings_text(solver.bind(inputs), StudyUnits("inch-ksi"))
    assert shown["zones[1].amount"] == "10 lb"

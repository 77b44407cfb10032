"""Geometries and growth laws from scripts and packages, with loads of their own."""

import shutil
from pathlib import Path
from typing import ClassVar

import cloudpickle
import numpy as np
import pytest
from crack_models import GEOMETRIES, PARIS, SURFACE, blocks, cycles, model, numbers
from pytest import approx

import fracrel as fr
from fracrel import plugins
from fracrel.contract import check_adapter
from fracrel.errors import InputError
from fracrel_adapters import catalogue
from fracrel_adapters.fracture.geometries import Geometry, check_geometry
from fracrel_adapters.fracture.growth import PowerLaw
from fracrel_adapters.sif import Sif

EXAMPLE = Path(__file__).parents[3] / "examples" / "shaft"


class Stepped(Geometry):
    """Its settings decide its loads, as those of a deck would. Step i gives a stress of i MPa."""

    count: int = 3

    @property
    def loads(self):
        return {f"steps[{i + 1}]": "" for i in range(self.count)}

    def room(self, x):
        return [0.02]

    def intensities(self, x, size):
        return {name: i * np.sqrt(np.pi * size[0]) for i, name in enumerate(self.loads, 1)}

    def reference_stress(self, x, size, load):
        return sum(i * load[name] for i, name in enumerate(self.loads, 1))


class Klesnil(PowerLaw):
    """Negative below its threshold."""

    def constants(self, x):
        return *self.power(x), self.threshold(x)

    @staticmethod
    def formula(dk, r, a, c, m, threshold):
        return c * (dk**m - threshold**m)


@pytest.fixture
def shaft(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "shaft") / "shaft.toml"


@pytest.mark.parametrize(
    "geometry",
    [*GEOMETRIES.values(), SURFACE | {"breakthrough": "continue"}],
    ids=lambda g: g["kind"],
)
def test_the_built_in_geometries_keep_the_contract(geometry):
    check_geometry(model(geometry=geometry, **_loaded(geometry)).geometry)


def _loaded(geometry):
    name = "force" if "specimen" in geometry["kind"] else "stress"
    name = "bearing" if "lug" in geometry["kind"] else name
    ends = {"final_size": None, "assessment": {"curve": "toughness", "toughness": 50}}
    return {"loading": {name: 1, "ratio": 0}} | ends


def test_every_built_in_geometry_is_among_those_tested():
    kinds = {kind.model_fields["kind"].default for kind in catalogue.GEOMETRIES}
    assert {kind for kind in kinds if not kind.startswith("fem-")} == set(GEOMETRIES)


@pytest.mark.parametrize(
    ("method", "body", "words"),
    [
        ("intensities", lambda s, x, size: {"stress": size[0]}, "K is given for"),
        ("intensities", lambda s, x, size: dict.fromkeys(s.loads, np.sqrt(0.01 - size)), "finite"),
        ("intensities", lambda s, x, size: dict.fromkeys(s.loads, size / size.max()), "alone"),
        ("reference_stress", lambda s, x, size, load: 100.0, "in proportion"),
        ("outside", lambda s, x, size: {f"a is {size[0, 0]}": size[0] > 0}, "own numbers"),
        ("describe", lambda s: {}, "must give text"),
    ],
)
def test_the_contract_names_a_fault(method, body, words):
    with pytest.raises(AssertionError, match=words):
        check_geometry(type("Faulty", (Stepped,), {method: body, "__module__": __name__})(a=0.001))


def test_the_example_meets_the_shallow_and_the_deep_crack(shaft):
    case = fr.load_case(shaft)
    check_geometry(case.solver.geometry, case.inputs)
    shallow, deep = 1e-8, 0.02 - 1e-7
    k = case.solver.geometry.intensities({}, np.array([[shallow, deep]]))
    edge, core = 1.1215 * np.sqrt(np.pi * shallow), 0.02 - deep
    assert k["force"] == approx([edge / (np.pi * 0.02**2), 0.5 / np.sqrt(np.pi * core**3)], 1e-3)
    exact = [4 * edge / (np.pi * 0.02**3), 1.5 / np.sqrt(np.pi * core**5)]
    assert k["moment"][0] == approx(exact, 3e-3)


def test_a_script_s_geometry_and_law_run_on_workers_and_count_by_their_text(shaft):
    script = shaft.with_suffix(".py")
    law = "from fracrel_adapters.fracture.growth import PowerLaw\nclass Cubic(PowerLaw):\n"
    law += "    def constants(self, x): return self.power(x)\n"
    law += "    def formula(dk, r, a, c, m): return c * dk**m\n"
    shaft.with_name("law.py").write_text(law)
    x = {"a0": 0.5, "M": 600}
    paris = fr.load_case(shaft).solver.run(x).g
    shaft.write_text(shaft.read_text("utf-8").replace('"paris"', '"law.py:Cubic"'), "utf-8")
    case = fr.load_case(shaft)
    assert case.solver.run(x).g == approx(paris)
    check_adapter(case)
    script.write_text(script.read_text().replace("0.731", "0.732"))
    assert fr.load_case(shaft).solver.fingerprint() != case.solver.fingerprint()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('moment = "M"', 'momentt = "M"', "loading: unknown key 'momentt'; did you mean 'moment'"),
        ('moment = "M"', 'moment = "5 MPa"', r"loading\.moment: .*MPa"),
        ('moment = "M"', 'moment = "N"', r"loading\.moment: there is no variable 'N'"),
        ('force = "150 kN"', 'stress = "1 MPa"', r"static\.stress: .* only for force or moment"),
        ('radius = "20 mm"', 'radius = "20 kg"', r"geometry\.radius: [^\n]*$"),
        ("shaft.py:Shaft", "shaft.py:Size", "geometry: .*not a subclass"),
        ("shaft.py:Shaft", "shaft.py:Shat", "did you mean 'Shaft'"),
        ("shaft.py:Shaft", "surfase", "geometry: unknown choice 'surfase'; did you mean 'surface'"),
        ('kind = "shaft.py:Shaft", ', "", "geometry: 'kind' is missing"),
    ],
)
def test_mistakes_are_named(shaft, old, new, words):
    shaft.write_text(shaft.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=words):
        fr.load_case(shaft)


def test_a_package_can_add_a_geometry_and_a_law(monkeypatch):
    offers = {"geometries": {"stepped": "Stepped"}, "laws": {"klesnil": "Klesnil"}}
    monkeypatch.setattr(plugins, "offered", offers.get)
    monkeypatch.setattr(plugins, "load", globals().get)
    solver = model(
        geometry={"Kind": "Stepped", "a": 0.005},
        growth=PARIS | {"law": "klesnil"},
        loading={"steps": [10, 0, 30], "ratio": 0},
    )
    assert solver.life().cycles == approx(cycles(geometry={"kind": "centre", "a": 0.005}), 1e-5)
    assert [solver.describe()[key] for key in ("geometry", "growth law")] == ["stepped", "klesnil"]


@pytest.mark.parametrize("integration", ["auto", "cycles"])
def test_each_step_may_be_cyclic_steady_residual_or_limit(integration):
    def outputs(geometry, *loads):
        cyclic, *others = loads
        loading = dict(zip(("static", "residual", "limit"), others, strict=True)) | {"ratio": 0}
        solver = model(
            geometry=geometry,
            loading=cyclic | loading,
            growth=PARIS | {"law": "walker", "gamma": 0.5},
            assessment={"curve": "toughness", "toughness": 45},
            integration=integration,
        ).bind(fr.Inputs({"s": fr.Normal(mean=1, std=1)}))
        return numbers(cloudpickle.loads(cloudpickle.dumps(solver)).run({"s": 100}))

    steps = [["s", 0, 0], [0, 10, 0], [0, 0, 10], [100, 30, 0]]
    stepped = outputs(Stepped(a=0.005), *({"steps": each} for each in steps))
    plain = outputs({"kind": "centre", "a": 0.005}, *({"stress": s} for s in ("s", 20, 30, 160)))
    assert stepped == approx(plain, 1e-5)
    with pytest.raises(InputError, match=r"loading\.steps: .*3 items"):
        Sif(geometry=Stepped(a=0.005), loading={"steps": [1, 2]}, toughness=1)


def test_a_history_in_units_is_the_first_load_that_they_fit(tmp_path):
    class Pressed(Stepped):
        loads: ClassVar = {"pressure": "MPa"}

    (tmp_path / "p.csv").write_text("p [bar]\n0\n1000\n0\n")
    grown = cycles(geometry=Pressed(a=0.005), loading={"history": tmp_path / "p.csv"})
    assert grown == approx(cycles(geometry={"kind": "centre", "a": 0.005}), 1e-5)


def test_a_load_cannot_take_the_name_of_another_key():
    class Clashing(Stepped):
        loads: ClassVar = {"ratio": ""}

    with pytest.raises(InputError, match="'ratio', which has another meaning"):
        model(geometry=Clashing(a=0.005))


@pytest.mark.parametrize("integration", ["auto", "cycles"])
def test_a_law_s_negative_rate_does_not_heal_the_crack(integration):
    settings = {"growth": Klesnil(c=1e-10, m=3, threshold=5), "integration": integration}
    padded = cycles(loading=blocks((100, 0, 1), (1, 0, 1)), final_size=0.006, **settings)
    assert padded == approx(2 * cycles(final_size=0.006, **settings), 1e-3)

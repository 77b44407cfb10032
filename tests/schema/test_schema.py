"""The schema takes every case that we ship or show, and refuses ordinary mistakes."""

import json
import re
import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from jsonschema.exceptions import best_match

from fracrel import methods, plugins
from fracrel.case import build_case
from fracrel.cli import main
from fracrel.errors import InputError
from fracrel.schema import Schemas, case_schema, pointed
from fracrel.settings import Length, Settings

ROOT = Path(__file__).resolve().parents[2]
SCHEMA, FAULTS = case_schema()
VALIDATOR = Draft7Validator(pointed(SCHEMA))
OF_EXCERPTS = Draft7Validator(Schemas(SCHEMA["definitions"]).partial(SCHEMA))

CASE = """
units = "mm-MPa"
[variables]
a0 = { dist = "lognormal", mean = "1 mm", cov = 0.2 }
[solver]
adapter = "damage-tolerance"
target_life = 1e5
final_size = 10
geometry = { kind = "hole", a = "a0", radius = 3 }
growth = { law = "paris", c = 1e-13, m = 3 }
loading = { stress = 100, bearing = 50, ratio = 0, residual = { stress = 20 } }
inspections = [{ at = 5e4, pod = "lognormal", a50 = 1, a90 = 2 }]
[method]
name = "subset"
samples = 500
[study]
tolerance = 0.2
"""


def cases():
    for file in [*ROOT.glob("cases/**/*.toml"), *ROOT.glob("examples/shaft/*.toml")]:
        yield pytest.param(file.read_text(encoding="utf-8"), VALIDATOR, id=file.name)
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        blocks = re.findall(r"(?ms)^```toml(.*?)\n(.*?)^```$", page.read_text(encoding="utf-8"))
        for number, (title, block) in enumerate(blocks, 1):
            if re.search(r"(?m)^\[+(variables|solver|method|study|curve|campaign|cluster)", block):
                yield pytest.param(
                    block, VALIDATOR if title else OF_EXCERPTS, id=f"{page.name}-{number}"
                )


def test_it_is_a_schema():
    Draft7Validator.check_schema(VALIDATOR.schema)
    assert FAULTS == []


@pytest.mark.parametrize(("text", "validator"), list(cases()))
def test_our_cases_are_valid(text, validator):
    fault = best_match(validator.iter_errors(tomllib.loads(text)))
    assert fault is None, f"{fault.json_path}: {fault.message[:200]}"


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("[study]", "[studies]"),
        ('"mm-MPa"', '"metric"'),
        ('"lognormal", mean', '"lognorm", mean'),
        ("cov = 0.2", "stdev = 0.2"),
        (", cov = 0.2", ""),
        ("cov = 0.2", "cov = 0.2, std = 0.2"),
        ("cov = 0.2", "std = -1"),
        ('"damage-tolerance"', '"fatigue"'),
        ("target_life = 1e5", ""),
        ("target_life = 1e5", "target_life = -1"),
        ("target_life", "life"),
        ('"hole"', '"holes"'),
        ("radius = 3", "diameter = 6"),
        ("radius = 3", "radius = 3, cracks = 3"),
        ("radius = 3", "radius = true"),
        ('kind = "hole", ', ""),
        ("bearing = 50", "pressure = 50"),
        ("{ stress = 20 }", "{ stres = 20 }"),
        ("ratio = 0", "ratio = 1.5"),
        ("ratio = 0", "r = 0"),
        ("m = 3", "n = 3"),
        ('"paris"', '"walker"'),
        ("a90 = 2", "slope = 2"),
        ('"subset"', '"form"'),
        ("samples = 500", "samples = 5"),
        ("samples = 500", "seed = 1"),
        ("tolerance = 0.2", "tolerance = 20"),
        ("tolerance = 0.2", 'on_crash = "skip"'),
    ],
)
def test_a_mistake_is_refused_by_the_schema_as_by_fracrel(right, wrong):
    assert right in CASE
    data = tomllib.loads(CASE.replace(right, wrong, 1))
    assert not VALIDATOR.is_valid(data)
    with pytest.raises(InputError):
        build_case(data, Path("case.toml"))


@pytest.mark.parametrize(
    ("usual", "other"),
    [
        ("", ""),
        ("at = 5e4", "at = [2e4, 5e4]"),
        ("tolerance = 0.2", 'tolerance = "20%"'),
        ('"lognormal", mean = "1 mm", cov = 0.2', '"scipy.lognorm", s = 0.2, scale = 1'),
        ('"lognormal", mean = "1 mm", cov = 0.2', '"exponential", mean = 0.1'),
        ("[method]", "[solver.sites.one]\n[solver.sites.two]\ngeometry.radius = 4\n[method]"),
    ],
)
def test_another_form_is_taken_by_the_schema_as_by_fracrel(usual, other):
    data = tomllib.loads(CASE.replace(usual, other, 1))
    VALIDATOR.validate(data)
    build_case(data, Path("case.toml"))


@pytest.mark.parametrize(
    ("right", "wrong", "place"),
    [
        ("radius = 3", "radius = 3, cracks = 3", "$.solver.geometry.cracks"),
        ('"hole"', '"holes"', "$.solver.geometry.kind"),
        ("cov = 0.2", "std = -1", "$.variables.a0.std"),
        ("bearing = 50", "pressure = 50", "$.solver.loading"),
    ],
)
def test_only_the_place_of_a_mistake_is_marked(right, wrong, place):
    faults = VALIDATOR.iter_errors(tomllib.loads(CASE.replace(right, wrong, 1)))
    assert [fault.json_path for fault in faults] == [place]


def test_every_key_has_a_meaning():
    lacking = [
        f"{name}.{key}"
        for name, definition in SCHEMA["definitions"].items()
        for table in definition.get("anyOf", [definition])
        if name != "Pipe"  # of the example package, if that is installed
        for key, each in table.get("properties", {}).items()
        if not each.get("description")
    ]
    assert lacking == []


def test_every_adapter_and_method_is_there():
    text = json.dumps(SCHEMA)
    titles = [f'adapter = \\"{name}\\"' for name in plugins.adapter_names()]
    titles += [f'name = \\"{name}\\"' for name in methods.NAMES]
    assert [title for title in titles if title not in text] == []


class Notch(Settings):
    depth: Length
    """How deep it is."""
    sides: int = 2


def test_a_field_brings_its_unit_default_and_meaning():
    table = Schemas().fields(Notch)
    depth, sides = table["properties"].values()
    assert depth["description"] == "How deep it is."
    assert (depth["x-unit"], table["required"], sides["default"]) == ("m", ["depth"], 2)


def test_plug_ins_are_included_and_a_broken_one_is_left_open(monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "examples" / "shaft")
    installed = plugins.offered
    geometries = {
        name: EntryPoint(name, place, "fracrel.geometries")
        for name, place in {"shaft": "shaft:Shaft", "broken": "no_such_module:Crack"}.items()
    }
    monkeypatch.setattr(
        plugins, "offered", lambda group: geometries if group == "geometries" else installed(group)
    )
    assert main(["schema"]) == 0
    printed = capsys.readouterr()
    assert printed.err.count("'broken'") == 1
    validator = Draft7Validator(json.loads(printed.out))
    text = (ROOT / "examples" / "shaft" / "shaft.toml").read_text(encoding="utf-8")
    case = tomllib.loads(text.replace("shaft.py:Shaft", "shaft"))
    assert validator.is_valid(case)
    case["solver"]["loading"]["bearing"] = "1 MPa"
    assert not validator.is_valid(case)
    case["solver"]["geometry"]["kind"] = "broken"
    assert validator.is_valid(case)


def test_the_command_writes_a_file_but_never_over_a_case(tmp_path, capsys):
    assert main(["schema", "--to", str(tmp_path / "case.toml")]) == 2
    assert main(["schema", "--to", str(tmp_path / "fracrel.json")]) == 0
    assert json.loads((tmp_path / "fracrel.json").read_text()) == VALIDATOR.schema
    assert "#:schema" in capsys.readouterr().out

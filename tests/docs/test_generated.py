"""The generated reference leaves nothing out. `make docs` checks its markup and links."""

import re
import sys
from importlib import import_module

import pytest
from manual_pages import DOCS

import fracrel
from fracrel.cli import command_names
from fracrel_adapters.fracture import sketches


@pytest.fixture(scope="module")
def generated():
    sys.path.insert(0, str(DOCS))
    try:
        return import_module("_generated")
    finally:
        sys.path.remove(str(DOCS))


@pytest.fixture(scope="module")
def parts(generated):
    return {name: write() for name, write in generated.PARTS.items()}


def test_every_table_of_the_schema_is_listed_once(generated, parts):
    text = "\n".join(parts.values())
    counts = {
        name: text.count(f"(keys-{name})=") for name in generated.keys.schema()["definitions"]
    }
    assert {name: count for name, count in counts.items() if count != 1} == {}


def test_a_plug_in_s_adapter_is_not_among_the_choices(generated):
    own = {point.attr for point in generated.keys.own_adapters()}
    for key in "solver", "guide":
        choices = generated.keys.schema()["properties"][key]["anyOf"]
        assert set(re.findall(r"definitions/(?!Choice)(\w+)", str(choices))) == own


def test_a_key_has_its_type_unit_and_default(parts):
    row = '| `intrinsic_size` | quantity or variable (≥ 0) | m | `"3.81e-05 m"` | The size a0'
    assert row in parts["solver keys"]


def test_each_handbook_geometry_has_an_example_and_so_a_range(generated, parts):
    kinds = {each["properties"]["kind"]["enum"][0] for each in generated.keys.geometries().values()}
    others = {kind for kind in kinds if kind.startswith("fem-")} | {"table", "function", "deck"}
    assert kinds - others == set(generated.gallery.EXAMPLES)
    assert "a/W is below 0.2" in parts["geometries"].partition("## compact-specimen")[2]


def test_each_example_is_sketched_with_its_sizes(generated):
    for kind in generated.gallery.EXAMPLES:
        geometry = generated.gallery.example(kind)
        (chart,) = sketches.of_case(geometry, {"medians": ({}, None)})
        assert f"a = {geometry.a.value * 1e3:g} mm" in map(str, chart.labels)


def test_every_command_and_public_name_is_listed(parts):
    assert [name for name in command_names() if f"## fracrel {name}" not in parts["commands"]] == []
    assert [name for name in fracrel.__all__ if f"}} fracrel.{name}" not in parts["api"]] == []

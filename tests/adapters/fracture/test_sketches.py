"""Every built-in geometry has a sketch, and a report shows the case's own."""

from dataclasses import asdict

import pytest

import fracrel as fr
from fracrel_adapters.catalogue import GEOMETRIES
from fracrel_adapters.fracture import sketches
from fracrel_adapters.parts.kinds import deck_classes

CASE = """
units = "inch-ksi"
[variables]
a0 = { dist = "lognormal", median = 0.05, sigma = 0.3 }
[solver]
adapter = "sif"
toughness = 20
geometry = { kind = "hole-corner", a = "a0", aspect = 0.5, radius = 0.125, thickness = "6.35 mm" }
loading = { stress = 20 }
"""


@pytest.mark.parametrize("geometry", [*GEOMETRIES, *deck_classes()], ids=lambda g: g.__name__)
def test_each_is_sketched_with_the_sizes_that_it_needs(geometry):
    chart = sketches.of_kind(geometry.model_fields["kind"].default)
    shown = {label.text.split()[0].rstrip(",") for label in chart.labels}
    needed = {name for name, field in geometry.model_fields.items() if field.is_required()}
    sizes = {"a", "radius", "section", "thickness", "width", "mouth", "direction"}
    assert needed & sizes <= shown
    assert fr.Chart.from_dict(asdict(chart)) == chart


def test_the_report_shows_the_case_in_its_own_units(tmp_path):
    (tmp_path / "hole.toml").write_text(CASE)
    fr.load_case(tmp_path / "hole.toml", tmp_path / "study").run(method="form")
    page = fr.write_report(tmp_path / "study").read_text(encoding="utf-8")
    for text in ("a = 0.05 in", "c = 0.1 in", "r = 0.125 in", "t = 0.25 in", "infinitely wide"):
        assert f">{text}<" in page

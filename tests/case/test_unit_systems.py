"""The through crack, written in four ways. Its pf by quadrature is 2.346e-9."""

import pytest

from fracrel.case import load_case
from fracrel.errors import InputError

CASE = """{system}
[variables]
c = {{ dist = "uniform", lower = {lower}, upper = {upper} }}
s = {{ dist = "normal", mean = {stress}, cov = 0.1 }}

[solver]
adapter = "damage-tolerance"
target_life = 116000
limit_state = "life"
geometry = {{ kind = "centre", a = "c", width = {width} }}
loading = {{ stress = "s", ratio = 0 }}
growth = {{ law = "paris", c = {c}, m = 3 {law_units} }}

[solver.assessment]
curve = "r6-rev3"
toughness = {toughness}
yield_strength = {proof}
tensile_strength = {ultimate}
"""
INCH, KSI = 0.0254, 6.894757293168


def written(tmp_path, metres, megapascals, system="", names=None):
    length, stress, intensity = names or (None, None, None)

    def quantity(value, unit):
        return f'"{value} {unit}"' if unit else value

    k = megapascals * metres**0.5
    lengths = {"lower": 1e-4, "upper": 1e-3, "width": 0.02}
    stresses = {"stress": 52.5, "proof": 350, "ultimate": 480}
    text = CASE.format(
        system=system and f'units = "{system}"',
        c=1e-10 / metres * k**3,
        law_units=f', rate_unit = "{length}/cycle", k_unit = "{intensity}"' if names else "",
        toughness=quantity(30 / k, intensity),
        **{name: quantity(value / metres, length) for name, value in lengths.items()},
        **{name: quantity(value / megapascals, stress) for name, value in stresses.items()},
    )
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    return load_case(tmp_path / "case.toml")


def test_every_way_of_writing_the_units_gives_the_same_pf(tmp_path):
    cases = [
        written(tmp_path, 1, 1e-6, system="SI"),
        written(tmp_path, INCH, KSI, system="inch-ksi"),
        written(tmp_path, INCH, KSI, names=("in", "ksi", "ksi√in")),
        written(tmp_path, 1e-3, 1, names=("mm", "N/mm2", "N/mm^1.5")),
    ]
    first, *others = (case.run(method="sorm").pf for case in cases)
    assert first == pytest.approx(2.346e-9, rel=0.3, abs=0)
    assert others == pytest.approx([first] * 3, rel=1e-3, abs=0)


def test_bare_numbers_need_a_system(tmp_path):
    with pytest.raises(InputError, match=r"solver\.geometry\.width: 20 has no unit"):
        written(tmp_path, 1e-3, 1)

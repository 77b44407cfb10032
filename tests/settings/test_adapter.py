from functools import cached_property
from multiprocessing.reduction import ForkingPickler
from typing import Annotated, Literal

import numpy as np
import pytest
from pydantic import Field

from fracrel import estimate
from fracrel.adapter import Adapter
from fracrel.errors import InputError
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.reading.validation import Source, validate
from fracrel.settings import File, Length, Measured, NoEffect, Setting, Settings, Stress, Unit


class Plate(Settings):
    kind: Literal["plate"] = "plate"
    width: Annotated[Setting, Measured("m", above=0)]


class Rod(Settings):
    kind: Literal["rod"] = "rod"
    radius: Length
    stress_unit: Annotated[Unit, Measured("MPa")] = Unit()


class Beam(Adapter):
    section: Annotated[Plate | Rod, Field(discriminator="kind")]
    loads: tuple[Stress, ...] = ()
    residual: Stress = Setting(5.0)
    deck: File | None = None
    mode: Literal["thin", "thick"] = "thin"
    timeout: Annotated[float, NoEffect] = 60

    @cached_property
    def unit_width(self):
        return self.section.width({"w": 1.0})

    def run(self, x):
        return self.section.width(x) * sum(load(x) for load in self.loads) + self.residual(x)


def inputs(**units):
    random = Normal(mean=1, std=0.1)
    return Inputs({"w": random, "yield": random, "2c": random, "t": -1}, units=units)


def beam(width="w", **settings):
    return Beam(section={"kind": "plate", "width": width}, **settings)


def test_settings_arrive_in_the_adapters_units_at_any_depth():
    bound = beam(loads=["yield", "1 GPa", 10]).bind(inputs(w="mm", **{"yield": "kPa"}))
    again = ForkingPickler.loads(ForkingPickler.dumps(bound)).bind(
        inputs(w="mm", **{"yield": "kPa"})
    )
    x = {"w": np.array([500.0, 1000.0]), "yield": np.array([2000.0, 0.0])}
    assert again.run(x) == pytest.approx([0.5 * 1012 + 5, 1010 + 5])


def test_binding_leaves_the_original_and_drops_what_was_cached():
    original = beam()
    assert original.unit_width == 1
    assert (original.bind(inputs(w="mm")).unit_width, original.unit_width) == (1e-3, 1)


def test_a_name_may_start_with_a_digit():
    assert beam("2c").bind(inputs()).section.width({"2c": 3.0}) == 3


@pytest.mark.parametrize(
    ("width", "units", "message"),
    [
        ("yeild", {}, "section.width: there is no variable 'yeild'; did you mean 'yield'"),
        ("w", {"w": "MPa"}, "section.width: variable 'w': wrong dimension"),
        ("t", {}, "variable 't': must be above 0"),
        ("20 MPa", {}, "Beam.section.width: wrong dimension"),
        ("-2 mm", {}, "must be above 0"),
        (float("nan"), {}, "finite"),
        (True, {}, "not bool"),
    ],
)
def test_bad_settings(width, units, message):
    with pytest.raises(InputError, match=message):
        beam(width).bind(inputs(**units))


def test_bad_keys_and_choices():
    with pytest.raises(InputError, match="unknown key 'lods'; did you mean 'loads'"):
        beam(lods=[])
    with pytest.raises(InputError, match=r"mode: unknown choice 'thik'; did you mean 'thick'"):
        beam(mode="thik")
    with pytest.raises(InputError, match=r"loads\[2\]: wrong dimension"):
        beam(loads=[1, "1 m"])
    with pytest.raises(InputError, match=r"section\.width: missing"):
        Beam(section={"kind": "plate"})


def test_a_case_file_needs_units_or_a_system():
    rod = {"section": {"kind": "rod", "radius": 2}, "loads": [0]}
    with pytest.raises(InputError, match=r"radius: 2 has no unit.*\n.*stress_unit: missing[^\n]*$"):
        validate(Beam, rod, Source())
    section = validate(Beam, rod, Source(system="inch-psi")).section
    assert (section.radius({}), section.stress_unit.scale) == pytest.approx((0.0508, 6.894757e-3))
    plate = {"section": {"kind": "plate", "width": "w"}}
    with pytest.raises(InputError, match="variable 'w': it has no unit"):
        validate(Beam, plate, Source()).bind(inputs())
    assert validate(Beam, plate, Source(system="mm-MPa")).bind(inputs()).unit_width == 1e-3


def test_keys_and_choices_in_another_letter_case():
    table = {"SECTION": {"Kind": "Plate", "WIDTH": "1 m"}, "Mode": "THICK", "timeout": "1D1"}
    assert validate(Beam, table, Source()) == beam(1, mode="thick", timeout=10)


def test_the_fingerprint_follows_what_can_change_g(tmp_path):
    for name, text in {"a": "deck", "b": "deck", "c": "other"}.items():
        (tmp_path / name).write_text(text)

    def fingerprint(unit="mm", deck="a", **settings):
        settings = {"loads": ["1 MPa"], "deck": tmp_path / deck} | settings
        return beam(**settings).bind(inputs(w=unit)).fingerprint()

    same = [fingerprint(deck="b"), fingerprint(timeout=1), fingerprint(loads=["1 N/mm2"])]
    other = [
        fingerprint(deck="c"),
        fingerprint("in"),
        fingerprint(loads=[2]),
        fingerprint(mode="thick"),
    ]
    assert set(same) == {fingerprint()}
    assert len({fingerprint(), *other}) == 5


def test_an_adapter_may_use_everyday_words_for_its_own_members(tmp_path):
    class Tie(Adapter):
        effort: float
        g_unit: str = "kN"
        input_units: str = "SI"
        drawings: str = "D-104"

        def set_up(self):
            return 6.0

        def further(self, r):
            return r + self.set_up() - self.effort

        def run(self, x):
            return self.further(x["r"])

    result = estimate(Tie(effort=3), Inputs({"r": Normal(mean=0, std=1)}), "form", store=tmp_path)
    assert result.beta == pytest.approx(3, 1e-4)

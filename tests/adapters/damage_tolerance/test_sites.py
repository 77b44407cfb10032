import math

import pytest
from scipy.special import ndtr

import fracrel as fr
from fracrel.contract import check_adapter
from fracrel_adapters.damage_tolerance import DamageTolerance

CASE = """
units = "m-MPa"
[variables]
a1 = { dist = "lognormal", mean = 1e-3, cov = 0.5 }
a2 = { dist = "lognormal", mean = 1e-3, cov = 0.5 }

[solver]
adapter = "damage-tolerance"
target_life = 4e5
final_size = 0.02
geometry = { kind = "centre" }
loading = { stress = 100, ratio = 0 }
growth = { law = "paris", c = 1e-11, m = 3, rate_unit = "m/cycle", k_unit = "MPa*m^0.5" }
sites.left.geometry.a = "a1"
sites.right = { geometry.a = "a2", loading.stress = 110 }
"""


def exact(stress):
    """Paris' law with Y = 1, solved for the crack that just lasts."""
    a = (4e5 * 1e-11 * (stress * math.sqrt(math.pi)) ** 3 / 2 + 0.02**-0.5) ** -2
    spread = math.sqrt(math.log(1.25))
    return ndtr(-(math.log(a / 1e-3) + spread**2 / 2) / spread)


@pytest.fixture
def case(tmp_path):
    (tmp_path / "case.toml").write_text(CASE)
    return fr.load_case(tmp_path / "case.toml")


def test_each_site_has_its_own_probability(case):
    result = case.run()
    assert result.margins["left"]["pf"] == pytest.approx(exact(100), rel=0.1)
    assert result.margins["right"]["pf"] == pytest.approx(exact(110), rel=0.1)
    assert result.pf == pytest.approx(1 - (1 - exact(100)) * (1 - exact(110)), rel=0.1)
    outputs = result.outputs["medians"]
    assert outputs["life"] == outputs["right.life"] < outputs["left.life"]


def test_sites_keep_the_contract(case):
    check_adapter(case)


def test_a_campaign_varies_what_the_sites_share(case):
    (row,) = fr.campaign(case, vary={"solver.loading.stress": ["110 MPa"]}).rows
    assert row["pf left"] == pytest.approx(exact(110), rel=0.1)


def test_python_takes_the_same_keys(case):
    table = {key: value for key, value in case.data["solver"].items() if key != "adapter"}
    result = fr.estimate(DamageTolerance(**table, fails="left and right"), case.inputs)
    assert result.pf == pytest.approx(exact(100) * exact(110), rel=0.1)


def test_a_fault_names_its_site(case):
    with pytest.raises(fr.InputError, match=r"solver\.sites\.left\.geometry\.a: .*no variable"):
        case.changed({"solver.sites.left.geometry.a": "a3"})

"""Stress profiles: check values, finite elements, limiting cases, and how they are read."""

import numpy as np
import pytest
from crack_models import PARIS, model
from pytest import approx
from scipy.integrate import quad

import fracrel as fr
from fracrel.errors import InputError
from fracrel_adapters.fracture.geometries import check_geometry
from fracrel_adapters.sif import Sif

SQUARE = {"polynomial": [0, 0, 1]}
PLATE = {"kind": "surface", "a": 0.002, "c": 0.004, "thickness": 0.01}
FAD = {"curve": "r6-rev3", "toughness": 90, "yield_strength": 400, "tensile_strength": 500}


def sif(geometry, profile, **loading):
    geometry = geometry | {"profiles": {"own": profile}}
    return Sif(geometry=geometry, loading=loading or {"own": 1}, toughness=1)


def factors(geometry, profile, **loading):
    """K/√(πa) at the ends of a and c, or at the worse tip."""
    k = sif(geometry, profile, **loading).run({}).outputs
    found = [k["K_a"], k["K_c"]] if "K_a" in k else k["K"]
    return np.array(found) / np.sqrt(np.pi * geometry["a"])


def power(n, a):
    return {"polynomial": [0] * n + [a**-n], "depth_unit": "m"}


@pytest.mark.parametrize(
    ("share", "values"), [(0.2, (1.37670, 0.78457, 0.58347)), (0.5, (2.82332, 1.32240, 0.87684))]
)
def test_the_edge_crack_has_its_check_values(share, values):
    edge = {"kind": "edge", "a": share, "width": 1}
    assert [factors(edge, power(n, share)) for n in range(3)] == approx(values, abs=1e-5)


def test_the_centre_crack_has_its_check_values():
    centre = {"kind": "centre", "a": 0.25, "width": 1}
    assert [factors(centre, power(n, 0.25)) for n in (0, 2)] == approx([1.19321, 0.55291], 2e-5)


@pytest.mark.parametrize(
    ("a", "c", "linear", "square", "cosine"),
    [
        (2, 8, (0.60520, 0.13669), (0.50203, 0.02798), (0.72618, 0.58363)),
        (5, 10, (0.62097, 0.18548), (0.49270, 0.06482), (-0.27610, 0.61754)),
        (6, 4, (0.75200, 0.17525), (0.33270, 0.05300), (-0.32668, 0.50027)),
    ],
)
def test_the_surface_crack_has_its_check_values(a, c, linear, square, cosine):
    crack, x = {"kind": "surface", "a": a, "c": c, "thickness": 10}, np.linspace(0, 1, 801)
    assert factors(crack, power(1, a)) / factors(crack, power(0, a)) == approx(linear, abs=1e-5)
    assert factors(crack, power(2, a)) == approx(square, abs=1e-5)
    table = {"depths": list(x), "stresses": list(np.cos(2 * np.pi * x))}
    assert factors(crack, table) == approx(cosine, abs=2e-5)


def test_the_corner_crack_has_its_check_value():
    crack = {"kind": "corner", "a": 5, "c": 10, "thickness": 10}
    shares = factors(crack, power(1, 5)) / factors(crack, power(0, 5))
    assert shares == approx([0.60577, 0.18548], abs=1e-5)


@pytest.mark.parametrize(
    ("kind", "depth", "aspect", "uniform", "square"),
    [
        ("surface", 0.2, 0.5, (0.8925, 0.7115), (0.4470, 0.0460)),
        ("surface", 0.5, 1, (0.6844, 0.8002), (0.3858, 0.0616)),
        ("surface", 0.8, 0.5, (1.0644, 1.0802), (0.4933, 0.0950)),
        ("corner", 0.2, 1, (0.7362, 0.7378), (0.4191, 0.0500)),
        ("corner", 0.5, 0.5, (1.0862, 0.8677), (0.5011, 0.0699)),
    ],
)
def test_a_square_profile_agrees_with_solid_finite_elements(kind, depth, aspect, uniform, square):
    crack = {"kind": kind, "a": depth, "aspect": aspect, "thickness": 1}
    assert np.abs((factors(crack, power(2, depth)) - square) / uniform).max() < 0.045


@pytest.mark.parametrize("kind", ["edge", "centre"])
@pytest.mark.parametrize("share", [0.25, 0.6])
def test_a_plane_crack_agrees_with_the_energy_that_finite_elements_release(kind, share):
    """A pressure with odd and even parts acts on the faces, and one tip advances."""
    skfem = pytest.importorskip("skfem")
    from skfem.models.elasticity import linear_elasticity

    terms, step = [1, 1.5, -2], 1 / 80
    start, tip = (0, share) if kind == "edge" else (-share / 2, share / 2)
    across = np.linspace(0, 1, 81) - 0.5 * (kind == "centre")
    mesh = skfem.MeshQuad.init_tensor(across, np.append(0, np.geomspace(step, 2, 10)))
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementQuad2()))
    stiffness = linear_elasticity(0.0, 0.5).assemble(basis)
    plane = basis.boundary(mesh.facets_satisfying(lambda p: p[1] < 1e-9))
    force = skfem.LinearForm(lambda v, w: np.polyval(terms[::-1], w.x[0]) * v[1]).assemble(plane)
    x, y = basis.doflocs
    vertical = np.isin(np.arange(basis.N), basis.split_indices()[1])

    def energy(end):
        held = vertical & (y < 1e-9) & ((x > end - 1e-9) | (kind == "centre") & (x < start + 1e-9))
        held[np.flatnonzero(~vertical)[0]] = True
        return force @ skfem.solve(*skfem.condense(stiffness, force, D=np.flatnonzero(held)))

    y_found = np.sqrt((energy(tip + step) - energy(tip - step)) / (2 * step) / (np.pi * tip))
    assert factors({"kind": kind, "a": tip, "width": 1}, {"polynomial": terms}) == approx(
        y_found, 0.02
    )


def test_a_lopsided_table_in_an_infinite_plate_is_exact_at_the_worse_tip():
    depths, stresses = [-2, -0.3, 0.4, 2], [5, 3, -1, 2]
    table = {"depths": depths, "stresses": stresses, "depth_unit": "m"}
    exact = [
        quad(
            lambda v, s=s: np.interp(s * np.sin(v), depths, stresses) * (1 + np.sin(v)),
            -np.pi / 2,
            np.pi / 2,
        )[0]
        for s in (1, -1)
    ]
    assert factors({"kind": "centre", "a": 1}, table) == approx(max(exact) / np.pi, 1e-5)
    assert factors({"kind": "centre", "a": 1}, table, own=-1) == approx(-min(exact) / np.pi, 1e-5)


def test_a_table_from_the_middle_of_a_centre_crack_is_mirrored():
    table = {"depths": ["0 m", "2 m"], "stresses": [0, 2]}
    assert factors({"kind": "centre", "a": 1}, table) == approx(2 / np.pi, 1e-5)


@pytest.mark.parametrize("kind", ["surface", "edge", "centre", "corner"])
def test_each_geometry_keeps_its_contract(kind):
    crack = PLATE if kind in ("surface", "corner") else {"a": 0.002, "width": 0.05}
    profiles = {"own": SQUARE, "two": {"depths": [0, 0.5, 1], "stresses": [3, 1, 0]}}
    more = {"breakthrough": "continue"} if kind == "surface" else {}
    geometry = crack | {"kind": kind, "profiles": profiles} | more
    check_geometry(Sif(geometry=geometry, loading={"own": 1, "two": 1}, toughness=1).geometry)


def test_a_uniform_profile_is_the_membrane_stress_in_every_role_and_past_a_breakthrough():
    def run(name, profiles):
        beside = {"static": {name: 20}, "residual": {name: 50}, "limit": {name: 150}}
        return model(
            geometry=PLATE | {"width": 0.2, "breakthrough": "continue", "profiles": profiles},
            loading={name: 100, "ratio": 0.1, **beside},
            growth=PARIS | {"law": "walker", "gamma": 0.6},
            assessment=FAD,
            final_size=None,
        ).life()

    plain, flat = run("stress", None), run("flat", {"flat": {"depths": [0, 1], "stresses": [1, 1]}})
    assert flat.cycles == approx(plain.cycles, 1e-5) and flat.path["c"][-1] > 0.02
    assert flat.path["Lr"][-1] == approx(plain.path["Lr"][-1], 1e-5)


def test_lr_comes_from_the_force_and_the_moment_of_a_primary_profile_alone():
    def lr(loading, profiles=None):
        solver = model(
            geometry=PLATE | {"profiles": profiles}, loading={"ratio": 0} | loading, assessment=FAD
        )
        return solver.life().path["Lr"][0]

    # Over the wall, (x/t)² has Pm = 1/3 and Pb = −1/2.
    assert lr({"own": 300}, {"own": SQUARE}) == approx(lr({"stress": 100, "bending": -150}))
    assert lr({"stress": 100, "residual": {"own": 300}}, {"own": SQUARE}) == lr({"stress": 100})


@pytest.mark.parametrize(
    ("text", "keys", "amount"),
    [
        ("x [mm],stress [MPa]\n0,100\n4,20\n10,50\n", {}, 1),
        ("S22 [kPa];depth (cm)\n50000;1\n20000;0,4\n100000;0\n", {}, 1),
        ("x/t,shape\n0,1\n0.4,0.2\n1,0.5\n", {}, "100 MPa"),
        ("x/t [%],shape [%]\n0,100\n40,20\n100,50\n", {}, "100 MPa"),
        ("0 100\n4 20\n10 50\n", {"depth_unit": "mm", "stress_unit": "MPa"}, 1),
        ("0 1\n0.4 0.2\n1 0.5\n", {"depth_unit": "x/t"}, "100 MPa"),
        ("x_mm,hoop_MPa,axial_MPa\n0,100,1\n4,20,1\n10,50,1\n", {"column": "hoop"}, 1),
    ],
)
def test_a_file_means_the_same_as_lists(tmp_path, text, keys, amount):
    (file := tmp_path / "profile.csv").write_text(text)
    listed = {"depths": [0, "4 mm", "10 mm"], "stresses": ["100 MPa", "20 MPa", "0.05 GPa"]}
    crack = PLATE | {"a": 0.005}
    assert factors(crack, {"file": file} | keys, own=amount) == approx(factors(crack, listed))


@pytest.mark.parametrize("seed", range(3))
def test_a_random_wall_and_amplitude_act_sample_by_sample(seed):
    rng = np.random.default_rng(seed)
    table = {"depths": [0, *np.sort(rng.random(5)), 1], "stresses": list(rng.normal(size=7))}
    x = {"t": rng.uniform(0.004, 0.02, 3), "s": rng.normal(size=3)}
    many = sif(PLATE | {"thickness": "t"}, table, own="s").run_many(x).outputs["K_a"]
    for k, t, s in zip(many, x["t"], x["s"], strict=True):
        metres = table | {"depths": list(t * np.array(table["depths"])), "depth_unit": "m"}
        assert sif(PLATE | {"thickness": t}, metres, own=s).run({}).outputs["K_a"] == approx(
            k, 1e-6
        )


@pytest.mark.parametrize(
    ("profile", "message"),
    [
        ({}, "give polynomial or depths or file"),
        ({"depths": [0, 1]}, "go together"),
        ({"depths": [0, 1], "stresses": [1]}, "2 depths, but 1 stresses"),
        ({"depths": [0, 1, 10], "stresses": [1, 2, 3]}, "x/t, which cannot be 10"),
        ({"depths": [0, 0.25, 0.75], "stresses": [1, 2, 3]}, "x/t and end at 1"),
        ({"depths": [0.1, 1], "stresses": [1, 2]}, "must run from 0"),
        ({"depths": [-1, 1], "stresses": [1, 2]}, "none is below 0"),
        ({"depths": [0, 0.6, 0.5, 1], "stresses": [1, 2, 3, 4]}, "in order"),
        ({"depths": [0, "1 mm", 5], "stresses": [1, 2, 3]}, "to all of them"),
        (SQUARE | {"depth_unit": "MPa"}, "depth_unit"),
        ({"depths": [0, "1 mm"], "stresses": [1, 2]}, "shorter than the crack"),
    ],
)
def test_a_faulty_profile_is_refused(profile, message):
    with pytest.raises(InputError, match=message):
        sif(PLATE, profile).bind(fr.Inputs({"z": fr.Normal(mean=0, std=1)}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,stress [MPa]\n0,1\n1,2\n", "give their unit"),
        ("x [mm],a [MPa],b [MPa]\n0,1,1\n10,2,2\n", "name the stress with column"),
        ("x [mm],force [kN]\n0,1\n10,2\n", "kN"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, message):
    (file := tmp_path / "profile.csv").write_text(text)
    with pytest.raises(InputError, match=f"profile.csv.*{message}"):
        sif(PLATE, {"file": file})


def test_a_profile_is_never_dropped():
    with pytest.raises(InputError, match="no load uses it"):
        model(geometry=PLATE | {"profiles": {"own": SQUARE}})
    with pytest.raises(InputError, match="no load uses it"):
        sif(PLATE, SQUARE, stress=1)
    with pytest.raises(InputError, match="give width"):
        sif({"kind": "edge", "a": 0.002}, SQUARE)
    with pytest.raises(InputError, match="not for finite elements"):
        sif(PLATE | {"kind": "fem-surface"}, SQUARE)


def test_growth_past_the_end_of_a_table_is_counted():
    geometry = PLATE | {
        "profiles": {"own": {"depths": [0, 0.5], "stresses": [1, 1], "depth_unit": "x/t"}}
    }

    def warnings(final_size, **settings):
        loading = {"own": 100, "ratio": 0}
        life = model(geometry=geometry, loading=loading, final_size=final_size, **settings).life()
        return " ".join(life.warnings)

    assert not warnings(0.005)
    assert "deeper than the profile 'own'" in warnings(0.006)
    assert "so Lr takes it further" in warnings(0.005, assessment=FAD)

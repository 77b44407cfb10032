import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

import fracrel as fr
from fracrel.case.variables import build_inputs
from fracrel_adapters.expression import Expression

U = np.linspace(-9, 9, 37)
MEASURED = stats.weibull_min(8, scale=4e8).rvs(60, random_state=1)


def from_file(folder, text, system=None, **entry):
    (folder / "data.csv").write_text(text)
    return build_inputs({"x": {"file": "data.csv", **entry}}, None, system, folder).distributions[
        "x"
    ]


def test_a_table_keeps_rare_values_at_both_ends():
    table = fr.Table(values=[20, 40, 10, 30], probabilities=[1 - 3e-20, 1e-20, 2e-20, 0])
    edges = ndtri(2e-20), -ndtri(1e-20)
    assert table.steps()[0] == pytest.approx(edges)
    assert table.to_physical([edges[0] - 1e-6, 0, edges[1] + 1e-6]).tolist() == [10, 20, 40]
    assert table.to_physical(table.to_standard([10, 20, 40])).tolist() == [10, 20, 40]


def test_a_table_gives_the_sum_over_its_values():
    load = fr.Table(values=[10, 20, 40], counts=[70, 29, 1])
    assert (load.mean, load.std) == pytest.approx((13.2, (202 - 13.2**2) ** 0.5))
    inputs = fr.Inputs({"s": load, "r": fr.Normal(mean=50, std=4)})
    assert fr.estimate(Expression(g="r - s"), inputs).pf == pytest.approx(0.01 * ndtr(-2.5), 0.1)


@pytest.mark.parametrize("seed", range(3))
def test_a_histogram_agrees_with_scipys(seed):
    rng = np.random.default_rng(seed)
    edges, counts = np.cumsum(rng.uniform(0.1, 2, 9)), rng.integers(0, 4, 8) * rng.integers(1, 9, 8)
    ours = fr.Histogram(edges=edges, counts=counts)
    theirs = stats.rv_histogram((counts, edges), density=False)
    u = np.linspace(-5.1, 5, 40)
    assert theirs.cdf(ours.to_physical(u)) == pytest.approx(ndtr(u), rel=1e-6)
    assert ours.to_standard(ours.to_physical(u)) == pytest.approx(u, abs=1e-6)
    assert (ours.mean, ours.std) == pytest.approx((theirs.mean(), theirs.std()), rel=2e-3)
    pair = fr.Inputs({"a": ours, "b": fr.Normal(mean=0, std=1)}, {("a", "b"): 0.6})
    x = pair.to_physical(rng.standard_normal((50_000, 2)))
    assert np.corrcoef(x["a"], x["b"])[0, 1] == pytest.approx(0.6, abs=0.012)


def test_points_of_a_normal_or_a_lognormal_give_it_back():
    z = np.array([-2.0, 0.5, 3.0])
    normal = fr.Cdf(values=5 + 2 * z, cumulative=ndtr(z))
    assert normal.to_physical(U) == pytest.approx(5 + 2 * U)
    z = np.array([9.0, 8.0, 0.0])
    skewed = fr.Cdf(values=np.exp(z), survival=ndtr(-z), interpolation="lognormal")
    assert skewed.to_physical(U) == pytest.approx(np.exp(U), rel=1e-10)
    assert skewed.to_standard(np.exp(U)) == pytest.approx(U, abs=1e-10)
    assert skewed.mean == pytest.approx(np.exp(0.5))


def test_rows_of_zero_and_one_are_bounds():
    closed = fr.Cdf(values=[-1, 0, 1, 3], cumulative=[0, 0, 0.5, 1])
    assert closed.to_physical(ndtri([1e-20, 0.25, 0.75])) == pytest.approx(
        [2e-20, 0.5, 2], abs=0, rel=1e-9
    )
    half = fr.Cdf(values=[0, 1, 2], cumulative=[0, 0.5, ndtr(1)])
    u = np.array([ndtri(1e-20), 0.5, 8])
    assert half.to_physical(u) == pytest.approx([2e-20, 1.5, 9], rel=1e-9, abs=0)
    assert half.to_standard([2e-20, 1.5, 9]) == pytest.approx(u)
    mirrored = fr.Cdf(values=[0, -1, -2], survival=[0, 0.5, ndtr(1)])
    assert mirrored.to_physical(-u) == pytest.approx([-2e-20, -1.5, -9], rel=1e-9, abs=0)
    assert (half.data_range, mirrored.data_range) == ((0, 2), (-2, 0))


@pytest.mark.parametrize("floor", [0.5, 3.0])
def test_a_power_law_of_exceedances_is_paretos(floor):
    values = np.array([1.0, 2, 10])
    size = fr.Exceedance(values=values, exceedances=40 * values**-3, lower=floor)
    assert size.to_physical(U) == pytest.approx(floor * ndtr(-U) ** (-1 / 3), rel=1e-12)
    assert size.to_standard(size.to_physical(U[12:])) == pytest.approx(U[12:])
    assert size.expected(floor) == pytest.approx(40 * floor**-3)
    assert size.mean == pytest.approx(1.5 * floor)


def test_the_peak_of_a_semi_log_curve_is_gumbels():
    values = np.array([100.0, 150])
    counts = 1000 * np.exp((120 - values) / 10)
    peak = fr.Exceedance(values=values, exceedances=counts, periods=1000, interpolation="semi-log")
    x = np.where(U > 0, stats.gumbel_r(120, 10).isf(ndtr(-U)), stats.gumbel_r(120, 10).ppf(ndtr(U)))
    assert peak.to_physical(U) == pytest.approx(x, rel=1e-12)
    assert peak.to_standard(x) == pytest.approx(U, abs=1e-9)


@pytest.mark.parametrize(
    ("fit", "family", "fixed"),
    [
        ("normal", stats.norm, {}),
        ("gumbel", stats.gumbel_r, {}),
        ("gumbel-min", stats.gumbel_l, {}),
        ("lognormal", stats.lognorm, {"floc": 1}),
        ("weibull", stats.weibull_min, {"floc": 1}),
        ("frechet", stats.invweibull, {"floc": 1}),
        ("gamma", stats.gamma, {"floc": 1}),
        ("exponential", stats.expon, {"floc": 1}),
    ],
)
def test_a_fit_has_the_greatest_likelihood(fit, family, fixed):
    ours = fr.Samples(values=MEASURED, fit=fit, **({"location": 1e8} if fixed else {}))
    theirs = family(*family.fit(MEASURED / 1e8, **fixed))
    u = np.array([-4.0, 0, 4])
    assert ours.to_physical(u) / 1e8 == pytest.approx(theirs.ppf(ndtr(u)), rel=1e-3)


def test_measurements_with_no_fit_are_followed_and_extended():
    values = np.exp(0.3 * ndtri((np.arange(40) + 0.625) / 40.25))
    assert fr.Samples(values=values).to_physical(U) == pytest.approx(np.exp(0.3 * U))


def test_files_give_their_units_and_columns(tmp_path):
    table = from_file(tmp_path, "probability [%];load [kN]\n99,5;10\n0,5;40\n", dist="table")
    assert (table.unit, table.mean) == ("kN", pytest.approx(10.15))
    text = "from [in],to [mm],parts\n0,25.4,3\n1,76.2,1\n"
    bins = from_file(tmp_path, text, dist="histogram", counts="parts", unit="mm")
    assert bins.to_physical(ndtri(0.875)) == pytest.approx(50.8)
    text = "id,a [mm],b\n1,2,9\n2,4,9\n3,9,9\n"
    sizes = from_file(tmp_path, text, "inch-ksi", dist="samples", values="a", fit="normal", upper=1)
    assert (sizes.fitted.mean, sizes.support[1]) == pytest.approx((5, 25.4))
    assert not from_file(tmp_path, text, dist="samples", values="a", unit="").unit
    with pytest.raises(fr.InputError, match=r"3 column.*name the column of values"):
        from_file(tmp_path, text, dist="samples")
    with pytest.raises(fr.InputError, match=r"data\.csv, line 4: cumulative must rise"):
        from_file(tmp_path, "x,F\n1,0.1\n2,0.5\n3,0.4\n", dist="cdf")


def test_other_data_have_another_description():
    one, other = (fr.Table(values=[1, 2], counts=[1, n]).describe() for n in (2, 3))
    assert one != other


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        (fr.Table, {"values": [1, 2], "probabilities": [0.5, 0.6]}, "sum to 1.1"),
        (fr.Table, {"values": [1, 2], "probabilities": [30, 70]}, "must not pass 1"),
        (fr.Table, {"values": [1, 1], "counts": [1, 2]}, r"values\[2\]: values must not repeat"),
        (fr.Table, {"values": [1, 2], "counts": [1, 0]}, "make it a constant"),
        (fr.Table, {"values": ["1 mm", 2], "counts": [1, 1]}, "2 has no unit"),
        (fr.Table, {"values": [1, 2]}, "probabilities or counts is missing"),
        (fr.Histogram, {"edges": [1, 2], "counts": [1, 2]}, "2 edges need 1 counts"),
        (fr.Histogram, {"edges": [1, 3, 2], "counts": [1, 2]}, r"edges\[3\]: edges must rise"),
        (fr.Cdf, {"values": [1, 2], "cumulative": [0.5, 1.2]}, "from 0 to 1"),
        (fr.Cdf, {"values": [1, 2], "cumulative": [0.5, 0.2]}, "is survival"),
        (fr.Cdf, {"values": [1, 3, 2], "cumulative": [0.1, 0.2, 0.3]}, "must rise from row"),
        (fr.Cdf, {"values": [1, 2], "cumulative": [0, 0.2]}, "must reach both 0 and 1"),
        (fr.Exceedance, {"values": [1, 2], "exceedances": [5, 6]}, "must fall"),
        (fr.Exceedance, {"values": [1, 2], "exceedances": [5, 0]}, "must be positive"),
        (fr.Samples, {"values": [1, 2, -3], "fit": "weibull"}, "above the location"),
        (fr.Samples, {"values": [1, 2, np.nan]}, r"values\[3\]: must be a finite"),
        (fr.Samples, {"values": [1, 2, 3], "fit": "weibul"}, "did you mean 'weibull'"),
        (fr.Samples, {"values": []}, "at least 3"),
    ],
)
def test_bad_data_are_named(kind, given, message):
    with pytest.raises(fr.InputError, match=message):
        kind(**given)

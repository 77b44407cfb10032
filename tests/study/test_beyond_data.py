import json

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import fracrel as fr
from fracrel_adapters.expression import Expression

SCORES = ndtri((np.arange(200) + 0.5) / 200)


@pytest.mark.parametrize("method", ["importance", "form", "active"])
def test_the_share_of_pf_beyond_the_data(method):
    load = fr.Cdf(values=[-1, 3.3], cumulative=ndtr([-1, 3.3]), unit="kN")
    inputs = fr.Inputs({"s": load, "r": fr.Normal(mean=3, std=1e-3)})
    result = fr.estimate(lambda r, s: r - s, inputs, method)
    assert result.beyond_data == pytest.approx({"s": ndtr(-3.3) / ndtr(-3)}, abs=0.04)
    assert any("'s' beyond its data (-1 to 3.3 kN)" in text for text in result.warnings)


def test_a_fit_is_plotted_and_judged(tmp_path):
    def study(fit):
        inputs = fr.Inputs({"r": fr.Samples(values=np.exp(SCORES), fit=fit)})
        return fr.estimate(Expression(g="r - 1"), inputs, store=tmp_path / fit)

    assert "do not look like a normal" in " ".join(study("normal").warnings)
    result = study("lognormal")
    assert not result.warnings
    points = result.probability_plots[0].series[1]
    assert np.log(points.x) == pytest.approx(points.y, abs=0.08)
    assert fr.Result.from_dict(json.loads(json.dumps(result.to_dict()))) == result
    page = fr.write_report(tmp_path / "lognormal").read_text(encoding="utf-8")
    assert "Probability plot of r" in page
    assert "Share of pf beyond the data" in page

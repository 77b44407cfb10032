"""Campaigns from Python: answers, bad points, reuse, resuming and workers."""

import json
import math
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from statistics import NormalDist

import pytest

from fracrel.campaigns import campaign
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.outcomes import FAILED, Outcome
from fracrel_adapters.expression import Expression
from fracrel_adapters.manual import Manual

INPUTS = Inputs({"r": Normal(mean=10, std=1), "s": Normal(mean=5, std=1), "k": 1})


def margin(r, s, k):
    return r - k * s


def exact(mean=5, k=1, rho=0):
    return NormalDist().cdf(-(10 - k * mean) / math.sqrt(1 + k**2 - 2 * rho * k))


def test_a_sweep_is_right_and_shares_its_runs():
    means = [4, 4.5, 5, 5.5, 6]
    found = campaign(margin, INPUTS, vary={"s.mean": means}, method="active")
    assert found.converged
    assert [row["pf"] for row in found.rows] == pytest.approx(list(map(exact, means)), rel=0.15)
    assert [result.pf for result in found.results] == list(found.to_pandas()["pf"])
    assert found.new_calls < 0.7 * len(means) * found.rows[0]["calls"]


def test_constants_correlation_and_method_with_workers():
    vary = {"k": [1, 1.2], "correlation.r.s": [0, 0.5], "method": ["form", "sorm"]}
    with ThreadPoolExecutor(2) as executor:
        found = campaign(margin, INPUTS, vary=vary, executor=executor)
    for row, result in zip(found.rows, found.results, strict=True):
        assert row["pf"] == pytest.approx(exact(5, row["k"], row["correlation.r.s"]), rel=0.01)
        assert (result.method, row["pf_low"]) == (row["method"], None)


def test_a_cheap_solvers_studies_go_to_the_workers_whole_and_are_kept(tmp_path):
    plan = {"vary": {"s.mean": [4, 6]}, "store": tmp_path}
    first = campaign(Expression(g="r - k * s"), INPUTS, workers=2, **plan)
    again = campaign(Expression(g="r - k * s"), INPUTS, **plan)
    assert [row["pf"] for row in first.rows] == pytest.approx([exact(4), exact(6)], rel=0.15)
    assert [row["pf"] for row in again.rows] == [row["pf"] for row in first.rows]
    assert first.new_calls > again.new_calls == 0
    assert campaign(Expression(g="r - k * s"), INPUTS, seed=1, **plan).new_calls > 0


def fragile(r, s, k):
    if k == 2:
        raise ValueError("no mesh")
    return Outcome(FAILED if k > 2 else r - k * s, {"status": "mine", "K": k * s, "path": [1, 2]})


def test_a_bad_point_does_not_end_the_rest():
    vary = {"k": [1, 2, 1, 3, 1.1], "s.std": [1, 1, -1, 1, 1]}
    rows = campaign(fragile, INPUTS, vary=vary, design="list", method="form").rows
    assert [row["status"] for row in rows] == ["ok", "error", "error", "error", "ok"]
    assert "no mesh" in rows[1]["message"]
    assert "std" in rows[2]["message"]
    assert rows[4]["pf"] == pytest.approx(exact(k=1.1), rel=0.01)


def test_deterministic_rows():
    found = campaign(fragile, INPUTS, vary={"k": [1, 2, 3]}, analysis="deterministic")
    assert [(row["status"], row["g"], row["failed"], row["K"]) for row in found.rows] == [
        ("ok", 5, False, 5),
        ("crashed", None, None, None),
        ("ok", None, True, 15),
    ]
    assert found.rows[0]["outputs.status"] == "mine"
    assert found.results[0].outputs["path"] == (1, 2)
    assert not found.converged
    assert list(found.figures()) == ["g against k", "K against k"]


def test_an_interrupted_campaign_keeps_its_table_and_resumes(tmp_path):
    def stop(row):
        if row["point"] == 3:
            raise KeyboardInterrupt

    plan = {"vary": {"k": range(5)}, "analysis": "deterministic", "store": tmp_path}
    with pytest.raises(KeyboardInterrupt):
        campaign(margin, INPUTS, each=stop, **plan)
    saved = json.loads((tmp_path / "campaign.json").read_text())
    assert [row["status"] for row in saved["rows"]] == ["ok"] * 3 + ["not run"] * 2
    rows = campaign(margin, INPUTS, **plan).rows
    assert [(row["g"], row["new_calls"]) for row in rows] == [
        (10, 0),
        (5, 0),
        (0, 0),
        (-5, 1),
        (-10, 1),
    ]


def licensed(r, s, k):
    return float(os.environ["FRACREL_TEST_LICENCE"])


def test_crashes_are_run_again_on_request(tmp_path, monkeypatch):
    plan = {"vary": {"k": [1, 2]}, "analysis": "deterministic", "store": tmp_path}
    assert not campaign(licensed, INPUTS, **plan).converged
    monkeypatch.setenv("FRACREL_TEST_LICENCE", "1")
    assert not campaign(licensed, INPUTS, **plan).converged
    assert campaign(licensed, INPUTS, retry_crashes=True, **plan).converged


def test_points_run_at_once():
    together = threading.Barrier(4, timeout=60)

    def meet(r, s, k):
        together.wait()
        return k

    with ThreadPoolExecutor(4) as executor:
        found = campaign(
            meet, INPUTS, vary={"k": range(8)}, analysis="deterministic", executor=executor
        )
    assert [row["g"] for row in found.rows] == list(range(8))


def test_a_point_that_kills_its_worker_is_the_only_loss():
    def deadly(r, s, k):
        return os._exit(7) if k == 1 else k

    found = campaign(deadly, INPUTS, vary={"k": range(4)}, analysis="deterministic", workers=2)
    assert [row["g"] for row in found.rows] == [0, None, 2, 3]


def test_on_a_dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp", "processes": False}
    options |= {"dashboard_address": None, "worker_dashboard_address": None}
    options |= {"scheduler_kwargs": {"dashboard": False}, "local_directory": str(tmp_path)}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        plan = {"vary": {"k": range(4)}, "analysis": "deterministic"}
        found = campaign(lambda r, s, k: r - k * s, INPUTS, executor=client.get_executor(), **plan)
    assert [row["g"] for row in found.rows] == [10, 5, 0, -5]


def test_a_solver_that_may_not_be_launched_waits():
    found = campaign(Manual(), INPUTS, vary={"k": [1, 2]}, analysis="deterministic")
    assert [row["status"] for row in found.rows] == ["waiting"] * 2


def test_a_notebook_shows_text_as_text():
    found = campaign(
        lambda **x: Outcome(1, {"<b>": "<i>"}), INPUTS, vary={"k": [1]}, analysis="deterministic"
    )
    assert "&lt;b&gt;" in found._repr_html_()
    assert "<i>" not in found._repr_html_()

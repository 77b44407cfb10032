import multiprocessing
import shutil
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from fracrel.errors import InputError
from fracrel.inputs import Inputs
from fracrel.inputs.distributions import Normal
from fracrel.outcomes import FAILED
from fracrel_adapters.python import Python

INPUTS = Inputs({"r": Normal(mean=5, std=1), "s": Normal(mean=2, std=1)})
X = {"r": 5.0, "s": 2.0}
MODEL = """
from __future__ import annotations
from dataclasses import dataclass
from parts import factor

@dataclass
class Margin:
    value: float

def g(r, s):
    import late
    return Margin(r - factor.K * s + late.B).value
"""


def model(folder, k=1, b=0, script=MODEL):
    (folder / "parts").mkdir(parents=True, exist_ok=True)
    (folder / "parts" / "__init__.py").write_text("")
    (folder / "parts" / "factor.py").write_text("from .value import K\n")
    (folder / "parts" / "value.py").write_text(f"K = {k}\n")
    (folder / "late.py").write_text(f"B = {b}\n")
    (folder / "model.py").write_text(script)
    return Python(function=f"{folder / 'model.py'}:g").bind(INPUTS)


def test_scripts_keep_their_own_modules(tmp_path):
    one, two = model(tmp_path / "one"), model(tmp_path / "two", k=2, b=10)
    assert [solver.run(X) for solver in (one, two, one)] == [3, 11, 3]
    assert not one.cheap


def test_the_fingerprint_follows_the_script_and_its_modules_but_not_their_place(tmp_path):
    first = model(tmp_path / "a").fingerprint()
    assert model(tmp_path / "b").fingerprint() == first
    edits = [{"k": 2}, {"b": 1}, {"script": MODEL.replace("r - ", "r + ")}]
    edited = [model(tmp_path / "a", **edit) for edit in edits]
    assert len({first, *(solver.fingerprint() for solver in edited)}) == 4
    assert [solver.run(X) for solver in edited] == [1, 4, 7]


def test_a_module_found_through_the_path_is_in_the_fingerprint(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path / "library")
    (tmp_path / "library").mkdir()
    found = []
    for value in ("1", "22"):
        (tmp_path / "library" / "far_away.py").write_text(f"K = {value}")
        solver = model(tmp_path / "a", script="from far_away import K\ng = lambda r, s: K")
        found.append((solver.run(X), solver.fingerprint()))
    assert [g for g, _ in found] == [1, 22]
    assert found[0][1] != found[1][1]


def test_a_spawned_worker_needs_none_of_the_files(tmp_path):
    script = model(tmp_path / "gone", k=2)
    shutil.rmtree(tmp_path / "gone")
    closure = Python(function=lambda r, s: r * s).bind(INPUTS)
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert [pool.submit(solver.run, X).result() for solver in (script, closure)] == [1, 10]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("def g(r, s:\n", "model.py, line 1: not valid Python"),
        ("\nimport not_installed\n", "model.py, line 2: ModuleNotFoundError"),
        ("raise SystemExit(3)", "line 1: SystemExit"),
        ("def gg(r, s): pass", "no function 'g'; did you mean 'gg'"),
        ("def g(r, ss): pass", "takes 'ss'.*did you mean 's'"),
    ],
)
def test_faults_in_a_script(tmp_path, script, message):
    with pytest.raises(InputError, match=message):
        model(tmp_path, script=script)


def test_a_vectorised_function_is_cheap_and_may_give_signs():
    solver = Python(function=lambda r, s: np.where(r > s, r - s, FAILED), vectorised=True)
    solver = solver.bind(INPUTS)
    many = solver.run_many({"r": np.array([5.0, 1.0]), "s": np.array([2.0, 2.0])})
    assert (solver.cheap, many.g.tolist(), solver.run(X).number) == (True, [3, -np.inf], 3)


@pytest.mark.parametrize(
    "function",
    [lambda r, s: max(r, s), lambda r, s: np.min([r, s]), lambda r, s: r - np.max(s),
     lambda r, s: r > s],
)  # fmt: skip
def test_a_function_that_is_not_vectorised_is_found_out(function):
    with pytest.raises(InputError, match="vectorised"):
        Python(function=function, vectorised=True).bind(INPUTS)

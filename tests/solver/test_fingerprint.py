import os
import subprocess
import sys
import textwrap

import cloudpickle
import pytest
from stub_methods import INPUTS, Scatter

from fracrel.solver.functions.fingerprint import digest
from fracrel.study.estimation import estimate

# In each, VALUE stands for something that changes the answers.
SOLVERS = {
    "code": "def g(r, s): return r - VALUE * s",
    "default": "def g(r, s, k=VALUE): return r - k * s",
    "keyword default": "def g(r, s, *, k=VALUE): return r - k * s",
    "global": "K = VALUE\ndef g(r, s): return r - K * s",
    "closure": "g = (lambda k: lambda r, s: r - k * s)(VALUE)",
    "helper": "def h(s): return VALUE * s\ndef g(r, s): return r - h(s)",
    "helper's global": "K = VALUE\ndef h(s): return K * s\ndef g(r, s): return r - h(s)",
    "comprehension": "K = VALUE\ndef g(r, s): return r - sum(K * v for v in [s])",
    "partial": "from functools import partial\ng = partial(lambda k, r, s: r - k * s, VALUE)",
    "array": "import numpy as np\nK = np.ones(5000); K[2500] = VALUE\ng = lambda r, s: K.sum()",
    "set": "K = {'a', 'b', 'VALUE', frozenset('xyz')}\ng = lambda r, s: len(K)",
    "frozen": "from scipy.stats import norm\nK = norm(VALUE)\ng = lambda r, s: K.cdf(r)",
    "spline": (
        "from scipy.interpolate import CubicSpline\nK = CubicSpline([0, 1, 2], [0, VALUE, 0])\n"
        "g = lambda r, s: K(r)"
    ),
    "vectorize": "import numpy as np\nh = np.vectorize(lambda s: VALUE * s)\ng = lambda r, s: h(s)",
    "cached": "from functools import cache\nh = cache(lambda s: VALUE * s)\ng = lambda r, s: h(s)",
    "object": """
        class Model:
            def __init__(self): self.k, self.calls, self.log = VALUE, 0, []
            def __call__(self, r, s):
                self.calls += 1
                self.log.append(r)
                return r - self.k * s
        g = Model()""",
    "slots": """
        class Model:
            __slots__ = ("k",)
            def g(self, r, s): return r - self.k * s
        model = Model(); model.k = VALUE; g = model.g""",
    "property": """
        class Base:
            @property
            def k(self): return VALUE
        class Model(Base):
            def g(self, r, s): return r - self.k * s
        g = Model().g""",
    "dataclass": """
        from dataclasses import make_dataclass
        K = make_dataclass("Steel", ["k"])(VALUE)
        def g(r, s): return r - K.k * s""",
    "beside a counter": """
        state = {"calls": 0, "k": VALUE}
        def g(r, s):
            state["calls"] += 1
            return r - state["k"] * s""",
    "a list it adds to and reads": """
        loads = [VALUE]
        def g(r, s):
            loads.append(s)
            return r - loads[0] * s""",
    "a dict it writes to and reads": """
        settings = {"k": VALUE}
        def g(r, s):
            settings["r"] = r
            return settings["r"] - settings["k"] * s""",
    "an object's add": """
        class Loads:
            def add(self, s): return VALUE + s
        loads = Loads()
        def g(r, s): return r - loads.add(s)""",
    "cycle": "K = [VALUE]; K.append(K)\ndef g(r, s): return K[0] if r else g(1, s)",
    "lock": "import threading\nL = threading.Lock()\ndef g(r, s):\n with L: return VALUE",
    "logger": "import logging\nL = logging.getLogger()\ndef g(r, s): return L.debug(r) or VALUE",
}

RECORDERS = {
    "global": "n = 0\ndef g(r, s):\n global n\n n += 1\n return r",
    "nonlocal": "def f():\n n = 0\n def g(r, s):\n  nonlocal n\n  n += 1\n return g\ng = f()",
    "list": "log = []\ndef g(r, s): log.append((r, s))",
    "item": "n = [0]\ndef g(r, s): n[0] += 1",
    "key": "n = {'calls': 0}\ndef g(r, s): n['calls'] += 1",
    "attribute": "def g(r, s): g.calls += 1\ng.calls = 0",
    "class": "class C: n = 0\ndef g(r, s): C.n += 1",
    "object": SOLVERS["object"],
}


def build(source, value=1):
    space = {"__name__": "__main__"}
    exec(textwrap.dedent(source).replace("VALUE", str(value)), space)  # noqa: S102
    return space["g"]


@pytest.mark.parametrize("name", SOLVERS)
def test_the_digest_changes_with_the_answers_and_only_then(name):
    first, again, changed = (digest(build(SOLVERS[name], value)) for value in (1, 1, 2))
    assert first == again != changed


def test_it_is_the_same_in_other_processes():
    script = (
        "import runpy, sys; t = runpy.run_path(sys.argv[1]); "
        "print(*(t['digest'](t['build'](source)) for source in t['SOLVERS'].values()))"
    )
    environment = {**os.environ, "PYTHONHASHSEED": "7", "PYTHONPATH": os.pathsep.join(sys.path)}
    there = subprocess.check_output([sys.executable, "-c", script, __file__], env=environment)
    here = {name: digest(build(source)) for name, source in SOLVERS.items()}
    assert dict(zip(SOLVERS, there.decode().split(), strict=True)) == here


@pytest.mark.parametrize(
    "head",
    [
        "class Model:",
        "import dataclasses\n@dataclasses.dataclass\nclass Model:",
        "import typing\nclass Model(typing.NamedTuple):",
        "import pydantic\nclass Model(pydantic.BaseModel):",
    ],
)
def test_a_class_with_annotations_has_the_same_digest_on_a_worker(head):
    g = build(f"{head}\n  k: float = 2\n  def __call__(self, r): return self.k - r\ng = Model()")
    script = (
        f"import pickle, sys; from {digest.__module__} import digest; "
        "print(digest(pickle.load(sys.stdin.buffer)))"
    )
    there = subprocess.check_output([sys.executable, "-c", script], input=cloudpickle.dumps(g))
    assert there.decode().strip() == digest(g)


@pytest.mark.parametrize("name", RECORDERS)
def test_counters_and_logs_are_no_part_of_it(name):
    g = build(RECORDERS[name])
    before = digest(g)
    g(1.0, 2.0)
    assert digest(g) == before


@pytest.mark.parametrize("name", [*SOLVERS])
def test_what_a_study_does_to_its_function_s_state_loses_no_runs(name, tmp_path):
    g = build(SOLVERS[name])
    counts = [estimate(g, INPUTS, Scatter(size=2), store=tmp_path).new_calls for _ in range(3)]
    assert counts == [3, 0, 0]
    assert estimate(build(SOLVERS[name], 2), INPUTS, Scatter(size=2), store=tmp_path).new_calls == 3


@pytest.mark.parametrize(
    "source",
    [
        "import crack_helpers\ndef g(r, s): return crack_helpers.k()",
        "def g(r, s):\n import crack_helpers\n return crack_helpers.k()",
        "def g(r, s):\n from crack_helpers import k\n return k()",
    ],
)
def test_the_used_parts_of_the_user_s_modules_count(source, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def with_module(text):
        (tmp_path / "crack_helpers.py").write_text(text)
        try:
            return digest(build(source))
        finally:
            del sys.modules["crack_helpers"]

    first = with_module("K = 1\ndef k(): return K")
    assert with_module("# moved\nunused = 5\nK = 1\ndef k(): return K") == first
    assert with_module("K = 2\ndef k(): return K") != first

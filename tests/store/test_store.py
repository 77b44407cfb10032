import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stub_methods import INPUTS, Scatter, margin

from fracrel import FAILED, SAFE, Crash, FracrelError, InputError, Outcome, Result
from fracrel.outcomes import as_outcome
from fracrel.solver import Solver
from fracrel.store import schema
from fracrel.store.database import Store
from fracrel.store.records import read_studies
from fracrel.store.rows import point_key
from fracrel.study.estimation import estimate, run_study
from fracrel.study.runner import Runner

NUMBERS = st.floats(allow_nan=False)
FINITE = st.floats(allow_nan=False, allow_infinity=False)
OUTCOMES = st.builds(
    Outcome,
    st.floats() | st.sampled_from([FAILED, SAFE]) | st.builds(Crash, st.text()),
    st.dictionaries(st.text(), NUMBERS | st.text() | st.lists(NUMBERS), max_size=3),
    st.lists(st.text(), max_size=3).map(tuple),
)


class Recorded(Solver):
    """The solver of store_v1.sql, which may not be run again."""

    launchable = False

    def run(self, x):
        raise AssertionError

    def fingerprint(self):
        return "recorded"


@pytest.fixture
def version_1(tmp_path):
    with closing(sqlite3.connect(tmp_path / schema.FILE)) as database:
        database.executescript(Path(__file__).with_name("store_v1.sql").read_text("utf-8"))
    return tmp_path


@settings(deadline=None, derandomize=True, max_examples=60)
@given(st.dictionaries(st.text(), FINITE, max_size=3), OUTCOMES)
def test_a_run_comes_back_identical(x, answer):
    with Store(None) as store:
        store.add(store.solver("g", {}), point_key(x), as_outcome(answer), 1.0)
        run = store.find(store.solver("g", {}), point_key(dict(reversed(x.items()))))
        assert (run.x, run.outcome) == (x, as_outcome(answer))
        assert store.find(store.solver("other", {}), point_key(x)) is None


def test_a_version_1_store_opens_and_its_runs_are_found(version_1):
    (record,) = read_studies(version_1)
    assert [run.outcome for run in record.runs()] == [
        Outcome(2.0, {"K": 12.5, "path": (0.25, 0.5)}),
        Outcome(FAILED, warnings=("a/t is past 0.8",)),
        Outcome(SAFE),
        Outcome(Crash("time-out")),
    ]
    assert Result.from_dict(record.result).pf == 0.25
    with Runner(version_1) as runner:
        job = runner.prepare(Recorded(), INPUTS)
        assert runner.run([(job, {"s": 4.0, "r": 2.5})])[0].outcome.g is FAILED


def test_a_writer_migrates_and_a_reader_changes_nothing(version_1, monkeypatch):
    step = ("ALTER TABLE runs ADD COLUMN host TEXT DEFAULT 'here'",)
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, step])
    before = (version_1 / schema.FILE).read_bytes()
    for write in (False, True):
        with Store(version_1, write=write) as store:
            assert store.query("SELECT host FROM runs") == [("here",)] * 4
        assert ((version_1 / schema.FILE).read_bytes() == before) is not write
    monkeypatch.undo()
    with pytest.raises(FracrelError, match="upgrade fracrel"):
        Store(version_1)


def test_a_migration_that_fails_changes_nothing(version_1, monkeypatch):
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, ("DROP TABLE uses", "NOT SQL")])
    with pytest.raises(FracrelError):
        Store(version_1)
    monkeypatch.undo()
    assert len(read_studies(version_1)[0].runs()) == 4


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"not a database" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data[:8192] + bytes(len(data) - 8192),
        lambda data: data.replace(b'{"r":3.0,', b'{"r":4.0,', 1),
    ],
)
def test_a_damaged_store_is_refused_and_left_as_it_is(damage, tmp_path):
    estimate(margin, INPUTS, Scatter(), store=tmp_path)
    file = tmp_path / schema.FILE
    file.write_bytes(broken := damage(file.read_bytes()))
    for _ in range(2):
        with pytest.raises(FracrelError, match="is damaged"):
            estimate(margin, INPUTS, Scatter(), store=tmp_path)
    assert file.read_bytes() == broken


def test_what_is_not_a_store_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no study"):
        read_studies(tmp_path)
    with closing(sqlite3.connect(tmp_path / schema.FILE)) as database:
        database.execute("CREATE TABLE parts (name)")
    with pytest.raises(InputError, match="not a fracrel store"):
        Store(tmp_path)
    with pytest.raises(InputError, match="a file is in the way"):
        Store(tmp_path / schema.FILE)


def test_a_full_disk_loses_no_stored_run(tmp_path):
    def g(r, s):
        return Outcome(r - s, {"log": json.dumps([r] * 100)})

    steps = []
    with Runner(tmp_path) as runner, pytest.raises(FracrelError, match="disk is full"):
        runner.store.query("PRAGMA max_page_count = 20")
        run_study(runner, g, INPUTS, Scatter(), progress=steps.append)
    assert 0 < len(steps) < 41
    assert estimate(g, INPUTS, Scatter(), store=tmp_path).new_calls == 41 - len(steps)


def test_a_second_writer_is_refused_while_readers_see_progress(tmp_path):
    with Runner(tmp_path) as runner:
        states = []

        def look(step):
            states.append(read_studies(tmp_path)[0].state)

        run_study(runner, margin, INPUTS, Scatter(size=1), progress=look)
        with pytest.raises(FracrelError, match=r"in use by another process \(pid \d+"):
            estimate(margin, INPUTS, Scatter(), store=tmp_path)
    assert states == ["running"] * 2
    assert estimate(margin, INPUTS, Scatter(size=1), store=tmp_path).new_calls == 0


@pytest.mark.parametrize("seconds", [60.0, None])
def test_commits_wait_for_the_disk_once_a_run_is_worth_it(seconds, tmp_path):
    def waits_after(number, took):
        store.add(store.solver("g", {}), point_key({"x": number}), Outcome(1.0), took)
        return store.query("PRAGMA synchronous") == [(2,)]

    with Store(tmp_path) as store:
        assert not waits_after(1, 1e-5)
        assert waits_after(2, seconds)
    with Store(tmp_path) as store:
        assert waits_after(3, 1e-5)

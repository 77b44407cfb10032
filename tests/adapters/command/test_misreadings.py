"""The first release's runs of a program are reused, with a word on how they may be misread."""

import shutil
from pathlib import Path

import fracrel as fr
from fracrel_adapters.command import Command

RELEASED = Path(__file__).parents[2] / "store" / "released"


def test_old_runs_are_reused_with_a_warning_until_they_are_run_again(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "copy"))

    def run(**options):
        result = fr.load_case("command.toml", "command.study").run(**options)
        return result.new_calls, " ".join(text for text in result.warnings if "--rerun-old" in text)

    new_calls, warning = run()
    assert new_calls == 0
    assert "read in part" in warning
    assert "standard error" in warning
    assert "field(n)" not in warning
    assert run(rerun_old=True) == (12, "")
    assert run() == (0, "")


def test_only_what_can_apply_is_named():
    solver = Command(command=["solver", "{{ 1.5 | field(8) }}"], failed="A", safe="B")
    named = " ".join(solver.misreadings())
    assert "field(n)" in named
    assert "read in part" not in named

"""Installed outside the checkout, from a wheel or a git URL, the product is whole."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = {
    "fracrel": "fracrel",
    "adapters": "fracrel_adapters",
    "cases": "fracrel_adapters/cases",
    "templates": "fracrel_adapters/templates",
}


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


def wheel(source):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", source)
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "Copy")):
        call(*git, *arguments)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_a_new_case_runs_outside_the_checkout(origin, source, tmp_path):
    site, work = tmp_path / "site", tmp_path / "work"
    work.mkdir()
    offline = ("--no-deps", "--no-index", "--no-build-isolation")
    install = (sys.executable, "-m", "pip", "install", *offline, "--no-compile")
    call(*install, "--target", site, origin(source))
    for folder, package in FOLDERS.items():
        files = [f.relative_to(source / folder) for f in (source / folder).rglob("*.*")]
        assert [file for file in files if not (site / package / file).exists()] == []

    options = {"cwd": work, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "import fracrel_adapters.cases as cases; print(cases.__file__)"
    assert str(site) in call(sys.executable, "-c", where, **options)
    fracrel = (sys.executable, "-m", "fracrel")
    call(*fracrel, "new", "through-crack", **options)
    quickly = ("--json", "--method", "importance")
    result = json.loads(call(*fracrel, "run", "through-crack.toml", *quickly, **options))
    assert result["pf"] == pytest.approx(2.346e-9, rel=0.15)

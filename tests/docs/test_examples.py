"""The manual's examples run, and its links lead somewhere.

On each page, in order and in an empty folder: a block with a title is written to that file, Python
blocks run as one script, and the `fracrel` lines of `sh` blocks are run as commands.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def script(page):
    """A page's examples as one Python program."""
    steps = []
    for language, title, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            steps.append(f"_Path({title!r}).write_text({body!r}, encoding='utf-8')")
        elif language == "python":
            steps.append(body)
        elif language == "sh":
            for line in body.splitlines():
                if line.startswith("fracrel "):
                    arguments = shlex.split(line, comments=True)[1:]
                    steps.append(f"assert _main({arguments!r}) == 0, {line!r}")
    return "\n".join(steps)


@pytest.mark.parametrize("page", [p for p in PAGES if script(p)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    head = "from pathlib import Path as _Path\nfrom fracrel.cli import main as _main\n"
    (tmp_path / "page.py").write_text(head + script(page), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "page.py"],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-3000:]


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", text).strip().lower().replace(" ", "-") for text in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link

"""The manual's pages, and their examples as programs.

On each page, in order and in an empty folder: a block with a title is written to that file, Python
blocks run as one script, and the `fracrel` lines of `sh` blocks are run as commands.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
PF = re.compile(r"^pf[a-z ]* (\d\S*)", re.MULTILINE)


def blocks(page):
    """The language, title and body of each fenced block."""
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def script(page):
    """A page's examples as one Python program."""
    steps = []
    for language, title, body in blocks(page):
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


def follow(page, folder, then=""):
    """Run a page's examples in a folder, and `then`. A tutorial must print each pf it shows."""
    head = "from pathlib import Path as _Path\nfrom fracrel.cli import main as _main\n"
    (folder / "page.py").write_text(f"{head}{script(page)}\n{then}", encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "page.py"],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-3000:]
    if page.parent.name == "tutorials":
        printed = [float(pf) for pf in PF.findall(done.stdout)]
        for pf in PF.findall("".join(body for kind, _, body in blocks(page) if kind == "text")):
            assert pytest.approx(float(pf), rel=0.2) in printed, f"{pf} is not among {printed}"

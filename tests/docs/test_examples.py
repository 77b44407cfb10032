"""The manual's examples run, and print what it says that they do."""

import re

import pytest
from manual_pages import PAGES, blocks, follow, script

PF = re.compile(r"^pf[a-z ]* (\d\S*)", re.MULTILINE)


@pytest.mark.parametrize("page", [p for p in PAGES if script(p)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    printed = [float(pf) for pf in PF.findall(follow(page, tmp_path))]
    if page.parent.name == "tutorials":
        for pf in PF.findall("".join(body for kind, _, body in blocks(page) if kind == "text")):
            assert pytest.approx(float(pf), rel=0.2) in printed

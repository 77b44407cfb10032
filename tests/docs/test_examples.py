"""The manual's examples run, and print what it says that they do."""

import pytest
from manual_pages import PAGES, follow, script

# It is dear, and test_plane_studies.py follows it while it counts the solver's runs.
FOLLOWED = [page for page in PAGES if script(page) and page.name != "own-deck.md"]


@pytest.mark.parametrize("page", FOLLOWED, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    follow(page, tmp_path)

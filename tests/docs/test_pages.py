"""The manual keeps its shape, also as plain Markdown."""

import re

import pytest
from manual_pages import DOCS, PAGES, prose

MOST_WORDS = 12_000


def links(page):
    """The file and the anchor of each link within the project."""
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", text).strip().lower().replace(" ", "-") for text in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_the_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_every_page_is_two_links_from_the_readme():
    indexes = {target for target, _ in links(PAGES[0]) if target.name == "index.md"}
    listed = {target for index in indexes for target, _ in links(index)}
    assert {page for page in PAGES if page.parent.parent == DOCS} - indexes - listed == set()


def test_every_picture_is_shown_and_small():
    shown = {target for page in PAGES for target, _ in links(page)}
    for picture in (DOCS / "pictures").glob("*.png"):
        assert picture in shown
        assert picture.stat().st_size < 80_000


def test_tutorials_and_guides_stay_short():
    text = " ".join(
        page.read_text(encoding="utf-8")
        for page in PAGES
        if page.parent.name in ("tutorials", "guides")
    )
    assert sum(bool(re.search(r"\w", word)) for word in text.split()) < MOST_WORDS


def test_times_stand_on_one_page():
    timed = re.compile(r"^\|.*\b(CPU|Seconds|Wall time)\b.*\|\n\| ?-", re.MULTILINE)
    assert [page.name for page in PAGES if timed.search(prose(page))] == ["benchmarks.md"]

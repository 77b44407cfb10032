"""A Sphinx extension that writes the reference from the code.

A line such as `<!-- generated: commands -->` in a page is replaced by that part.
"""

import re
from pathlib import Path

from . import api, commands, gallery, keys

PARTS = {
    "case keys": keys.of_the_case,
    "solver keys": keys.of_the_solver,
    "geometries": gallery.geometries,
    "commands": commands.commands,
    "api": api.api,
}
MARK = re.compile(r"^<!-- generated: (.+) -->$", re.MULTILINE)


def fill(app, page, source):
    source[0] = MARK.sub(lambda mark: PARTS[mark[1]](), source[0])


def outdated(app, environment, *changes):
    """Sphinx cannot tell when the code has changed, so such pages are always read again."""
    texts = {page: Path(environment.doc2path(page)) for page in environment.found_docs}
    return [page for page, path in texts.items() if MARK.search(path.read_text(encoding="utf-8"))]


def setup(app):
    app.connect("source-read", fill)
    app.connect("env-get-outdated", outdated)

"""Sphinx's settings. The pages are plain Markdown, and what only a site needs is added here."""

import re
import sys
from importlib.metadata import version as installed
from pathlib import Path, PurePosixPath

sys.path.insert(0, str(Path(__file__).parent))

project = html_title = "fracrel"
release = installed("fracrel")

extensions = ["myst_parser", "_generated"]
myst_enable_extensions = ["colon_fence"]
myst_heading_anchors = 4
smartquotes = False  # Dashes and quotes in the text are often to be typed.
highlight_language = "text"

html_theme = "furo"
html_static_path = html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False

TITLED_BLOCK = re.compile(r'^```(\w*) title="([^"]+)"\n', re.MULTILINE)
LISTED_PAGE = re.compile(r"^\| \[[^\]]+\]\(([^)#]+)\.md\)", re.MULTILINE)


def name_files(app, page, source):
    """Show the title of a fenced block, which is the name to save it under, as its caption."""
    source[0] = TITLED_BLOCK.sub(r"```{code-block} \1\n:caption: \2\n\n", source[0])


def add_contents(app, page, source):
    """The pages that open the rows of an index's tables are its children in the side bar."""
    if PurePosixPath(page).name == "index":
        children = "".join(f"{path}\n" for path in LISTED_PAGE.findall(source[0]))
        source[0] += f"\n```{{toctree}}\n:hidden:\n\n{children}```\n"


def setup(app):
    from pygments.lexers.special import TextLexer

    app.add_lexer("csv", TextLexer)
    app.connect("source-read", name_files)
    app.connect("source-read", add_contents)

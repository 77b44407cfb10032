"""Pieces of Markdown."""

import re


def table(headings, rows):
    """Without any column that is empty."""
    columns = [column for column in zip(headings, *rows, strict=True) if any(column[1:])]
    lines = zip(*((heading, "---", *cells) for heading, *cells in columns), strict=True)
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in lines)


def prose(text):
    """A docstring, in which only backticks are markup."""
    parts = re.split(r"(`[^`]*`)", text or "")
    return "".join(p if p.startswith("`") else re.sub(r"([*<\[])", r"\\\1", p) for p in parts)


def paragraphs(*parts):
    return "\n\n".join(filter(None, parts))

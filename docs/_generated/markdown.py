"""Pieces of Markdown."""

import re


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in lines)


def prose(text):
    """A docstring, in which only backticks are markup."""
    parts = re.split(r"(`[^`]*`)", text or "")
    return "".join(p if p.startswith("`") else re.sub(r"([*<\[])", r"\\\1", p) for p in parts)


def paragraphs(*parts):
    return "\n\n".join(filter(None, parts))

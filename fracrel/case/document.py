"""A case file as plain data: reading it, and changing a value in it."""

import copy
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, quoted, suggest
from ..reading.text import MEGABYTE, read_text
from ..reading.validation import spelled

MAX_BYTES = 4 * MEGABYTE
MAX_DEPTH = 50

# Strings and comments come first, so that nothing inside them is touched.
_SLIP = re.compile(
    r'''(?P<kept>"""(?:\\[\s\S]|[^\\])*?"{3,5}|\'\'\'[\s\S]*?'{3,5}|"(?:\\.|[^"\\\n])*"|'.*?'|\#.*)
    |[“„](?P<curly>[^"“”\n]{0,500})[”“]
    |(?P<space>[\xa0\u2009\u202f\u200b])
    |(?<==)(?P<gap>[ \t]*)(?P<comma>(?![-+]?[1-9]\d{0,2},\d{3}\b)[-+]?\d+,\d+(?:[eEdD][-+]?\d+)?)
        (?=[ \t]*(?:[,}\#\n]|$))
    |(?<=[=\[,\s])(?:(?P<number>[-+−]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?)
        |(?P<truth>(?i:true|false)))(?=[ \t]*(?:[,\]}\#\n]|$))''',
    re.VERBOSE,
)
_HINTS = (
    (
        r"=\s*[-+]?\d+,\d{3}\b",
        "a comma may mark decimals or thousands; write the number without it",
    ),
    (r'"[^"]*\\[^"]*"', "write a path or a pattern that has backslashes in 'single quotes'"),
    (r"=\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?\s+[^\s#,}\]]", 'a quantity goes in quotes, as in "20 mm"'),
    (r"=\s*(?!true|false)[^\W\d]", "text goes in quotes"),
    (r"^\s*[^\s=\"']*[^\0-\x7f][^=\"]*=", "a name with letters beyond A to Z goes in quotes"),
    (r"^[^=\[]*$", "a title or a comment starts with #"),
)


def read_document(path: Path) -> dict[str, Any]:
    """The TOML in a file. Slips that have one meaning, such as 1.5D-3, are let through."""
    text = read_text(path, MAX_BYTES)
    if re.search(rf"(?m)^[ \t\[]*(?:[\w\"'-]+\.){{{MAX_DEPTH}}}", text):
        raise InputError(f"{path}: nested past the limit of {MAX_DEPTH} levels")
    try:
        try:
            data = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            data = tomllib.loads(_SLIP.sub(_mended, text))
        if _depth(data) > MAX_DEPTH:
            raise RecursionError
    except RecursionError:
        raise InputError(f"{path}: nested past the limit of {MAX_DEPTH} levels") from None
    except ValueError as error:
        raise InputError(f"{path}{_syntax(str(error), text)}") from None
    return data


def with_values(data: Mapping[str, Any], values: Mapping[Any, object]) -> dict[str, Any]:
    """A copy with new values under keys such as "variables.s.mean" or "solver.blocks[2].cycles"."""
    changed = copy.deepcopy(dict(data))
    for key, value in values.items():
        parts = (
            list(key) if isinstance(key, tuple) else re.sub(r"\[(\d+)\]", r".\1", key).split(".")
        )
        holder: Any = changed
        while True:
            step, parts = _step(holder, [str(part) for part in parts], key)
            if not parts:
                break
            holder = holder[step]
        holder[step] = value
    return changed


def _step(holder: object, parts: Sequence[str], key: object) -> tuple[str | int, list[str]]:
    """The next key or index, and the parts left. A variable's name may itself hold dots."""
    if isinstance(holder, list) and parts[0].isdigit() and 0 < int(parts[0]) <= len(holder):
        return int(parts[0]) - 1, list(parts[1:])
    if not isinstance(holder, dict):
        raise InputError(f"{key}: the case has no '{parts[0]}' there")
    for count in range(len(parts), 0, -1):
        if found := spelled(".".join(parts[:count]), list(holder)):
            return found, list(parts[count:])
    if len(parts) > 1:
        raise InputError(f"{key}: the case has no '{parts[0]}'; {suggest(parts[0], holder)}")
    return parts[0], []


def _mended(match: re.Match[str]) -> str:
    number = match["comma"] or match["number"]
    if number and not number.lstrip("+-").isdigit():
        return (match["gap"] or "") + repr(float(number.translate(str.maketrans(",−dD", ".-ee"))))
    if match["curly"] is not None:
        return f'"{match["curly"]}"'
    return " " if match["space"] else match[0].lower() if match["truth"] else match[0]


def _depth(value: object) -> int:
    if isinstance(value, dict):
        value = list(value.values())
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list) else 0


def _syntax(message: str, text: str) -> str:
    place = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message, re.DOTALL)
    if place is None:
        return f": not valid TOML: {message.partition(';')[0]}"
    line = text.split("\n")[int(place[2]) - 1].strip()
    if place[1].startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        return f", line {place[2]}: {quoted(line)} gives a key or a table for the second time"
    hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line[:500])), "")
    return f", line {place[2]}: {quoted(line)} is not valid TOML ({place[1]}){hint}"

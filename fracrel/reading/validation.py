"""From a user's table to a pydantic model, or to a message that names the key and the cause."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..errors import InputError, quoted, suggest
from .numbers import as_number

Model = TypeVar("Model", bound=BaseModel)
Key = tuple[str | int, ...]

_MOST_MESSAGES = 10


@dataclass(frozen=True)
class Source:
    """The case file that settings come from: its folder, unit system and variables' names."""

    folder: Path = Path()
    system: str | None = None
    names: Collection[str] = ()

    def find(self, name: str) -> Path:
        """The file that the case means by a name, which may have been written on Windows."""
        return self.folder / name.replace("\\", "/")


def validate(
    model: type[Model], data: object, source: Source | None = None, key: str = ""
) -> Model:
    """The model that the table under `key` describes."""
    if isinstance(data, Mapping) and model.model_config.get("extra") == "forbid":
        with about(key):
            data = known_keys(data, keys_of(model))
    try:
        return model.model_validate(data, context=source)
    except ValidationError as error:
        respelled = data
        for detail in error.errors():
            respelled = _respell(respelled, detail)
        if respelled is not data:
            return validate(model, respelled, source, key)
        raise explain(error, data, key) from None


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Name a file or a key at the start of each line of any InputError."""
    try:
        yield
    except InputError as error:
        if not subject:
            raise
        raise InputError("\n".join(f"{subject}: {n}" for n in str(error).split("\n"))) from None


@contextmanager
def under(table: str) -> Iterator[None]:
    """Put a table's name before the keys that any InputError names, or else before its text."""
    try:
        yield
    except InputError as error:
        keyed = re.sub(r"(?m)^(?=[\w.\[\]-]+: )", f"{table}.", str(error))
        raise InputError(keyed if keyed.startswith(f"{table}.") else f"{table}: {keyed}") from None


def keys_of(model: type[BaseModel]) -> list[str]:
    """The keys that a model takes."""
    return [field.alias or name for name, field in model.model_fields.items()]


def spelled(word: str, choices: Collection[str]) -> str | None:
    """The one choice that a word means, in any letter case and with - or _ between its parts."""
    if word in choices:
        return word
    matches = [choice for choice in choices if _plain(choice) == _plain(word)]
    return matches[0] if len(matches) == 1 else None


def choose(word: object, choices: Collection[str], what: str) -> str:
    """As `spelled`, or an InputError with the nearest choice."""
    choice = spelled(word, choices) if isinstance(word, str) else None
    if choice is None:
        raise InputError(f"unknown {what} {quoted(str(word))}; {suggest(str(word), choices)}")
    return choice


def known_keys(table: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """The table with each key spelled as in `keys`."""
    known: dict[str, Any] = {}
    for written, value in table.items():
        key = choose(written, keys, "key")
        if key in known:
            raise InputError(f"'{key}' is given twice")
        known[key] = value
    return known


def dotted(parts: Iterable[str | int]) -> str:
    """A key as messages show it; items of a list count from 1."""
    text = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in parts)
    return text.lstrip(".")


def explain(error: ValidationError, data: object, key: str = "") -> InputError:
    """One line for each key at fault."""
    details = [(_key(data, detail), detail) for detail in error.errors()]
    causes: dict[Key, list[str]] = {}
    for place, detail in details:
        # Each member of a union complains. Those that got furthest say what is really wrong.
        further = any(len(at) > len(place) and at[: len(place)] == place for at, _ in details[:99])
        if not further:
            found = causes.setdefault(place, [])
            found.insert(0 if detail["type"] == "value_error" else len(found), _cause(detail))
    lines = [f"{dotted((key, *at))}: {found[0]}".removeprefix(": ") for at, found in causes.items()]
    if len(lines) > _MOST_MESSAGES:
        lines[_MOST_MESSAGES:] = [f"and {len(lines) - _MOST_MESSAGES} more"]
    return InputError("\n".join(lines))


def _plain(word: str) -> str:
    return re.sub(r"[-_ –]", "", word).casefold()


def _key(data: object, detail: ErrorDetails) -> Key:
    """Where an error lies in the user's data, without pydantic's labels for members of unions."""
    key: list[str | int] = []
    for index, part in enumerate(detail["loc"]):
        if isinstance(data, Mapping) and (found := spelled(str(part), list(map(str, data)))):
            key.append(found)
            data = data.get(found)
        elif isinstance(data, list | tuple) and isinstance(part, int) and part < len(data):
            key.append(part)
            data = data[part]
        elif index == len(detail["loc"]) - 1 and re.fullmatch(r"\w+", str(part)):
            absent = isinstance(data, Mapping) and not detail["type"].startswith(("union", "model"))
            if detail["type"] == "missing" or (absent and not isinstance(detail["input"], Mapping)):
                key.append(part)
    return tuple(key)


def _choices(detail: ErrorDetails) -> list[str]:
    context = detail.get("ctx", {})
    return re.findall(r"'([^']*)'", str(context.get("expected") or context.get("expected_tags")))


def _tag_key(detail: ErrorDetails) -> str:
    return str(detail["ctx"]["discriminator"]).strip("'")


def _cause(detail: ErrorDetails) -> str:
    kind, given = detail["type"], detail["input"]
    if kind in ("value_error", "assertion_error"):
        return str(detail["ctx"]["error"])
    if kind == "missing":
        return "missing"
    if kind == "extra_forbidden":
        return "unknown key"
    if kind == "union_tag_not_found":
        return f"'{_tag_key(detail)}' is missing"
    if kind in ("literal_error", "enum", "union_tag_invalid") and _choices(detail):
        word = str(detail["ctx"].get("tag", given))
        return f"unknown choice {quoted(word)}; {suggest(word, _choices(detail))}"
    shown = quoted(given) if isinstance(given, str) else repr(given)[:60]
    if kind in ("model_type", "model_attributes_type", "dict_type"):
        return f"should be a table of keys and values, not {shown}"
    message = re.sub(r"^Input |valid |, unable to .*|, got .*", "", detail["msg"])
    return f"{message[0].lower()}{message[1:]}, not {shown}".replace("a integer", "an integer")


def _respell(data: Any, detail: ErrorDetails) -> Any:
    """The data with a choice's letter case or a Fortran exponent mended; else the same object."""
    kind, given, key = detail["type"], detail["input"], _key(data, detail)
    mended: object = None
    if kind in ("literal_error", "enum") and isinstance(given, str):
        mended = spelled(given, _choices(detail))
    elif kind in ("float_parsing", "int_parsing"):
        mended = as_number(given)
    elif kind == "union_tag_invalid" and isinstance(given, Mapping):
        if tag := spelled(detail["ctx"]["tag"], _choices(detail)):
            mended = {k: tag if v == detail["ctx"]["tag"] else v for k, v in given.items()}
    elif kind == "union_tag_not_found" and isinstance(given, Mapping):
        mended = {spelled(str(k), [_tag_key(detail)]) or k: v for k, v in given.items()}
    return data if mended is None or mended == given else _replaced(data, key, given, mended)


def _replaced(data: Any, key: Sequence[str | int], old: object, new: object) -> Any:
    if not key:
        return new if isinstance(data, str | Mapping) and data == old else data
    inner = _replaced(data[key[0]], key[1:], old, new)
    if inner is data[key[0]]:
        return data
    copy: Any = dict(data) if isinstance(data, Mapping) else list(data)
    copy[key[0]] = inner
    return copy

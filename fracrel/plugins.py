"""What installed packages offer through entry points, and the classes in users' scripts."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from .errors import FracrelError, InputError

if TYPE_CHECKING:
    from .adapter import Adapter
    from .reading.validation import Source

Kind = TypeVar("Kind")


@cache
def offered(group: str) -> dict[str, EntryPoint]:
    """The entry points of `fracrel.<group>`, by name."""
    points = entry_points(group=f"fracrel.{group}")
    return {point.name: point for point in sorted(points, key=lambda point: point.name)}


def load(point: EntryPoint) -> Any:
    """What an entry point names. A broken package gives a message, not a traceback."""
    try:
        return point.load()
    except Exception as error:
        raise FracrelError(
            f"'{point.name}' ({point.value}) cannot be loaded: {type(error).__name__}: {error}"
        ) from error


def adapter_names() -> list[str]:
    """The installed adapters, none of which is imported for this."""
    return list(offered("adapters"))


def adapter(name: object, source: "Source | None" = None) -> type["Adapter"]:
    """The class that a case file means by `adapter = name`."""
    from .adapter import Adapter

    return find("adapters", name, Adapter, source)  # type: ignore[type-abstract]


def find(group: str, name: object, base: type[Kind], source: "Source | None" = None) -> type[Kind]:
    """The subclass of `base` that an entry point of the group, or "script.py:Class", names."""
    from .reading.validation import choose
    from .settings.script_class import load_class
    from .solver.functions.script import Script

    if names_a_script(name):
        found = load_class(Script.named(name, source, "class", "lug.py:Lug"))
    else:
        found = load(offered(group)[choose(name, offered(group), base.__name__.lower())])
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"'{name}' is not a subclass of {base.__module__}.{base.__name__}")
    if lacking := sorted(getattr(found, "__abstractmethods__", ())):
        raise InputError(f"'{name}' does not define {', '.join(lacking)}")
    return found


def names_a_script(name: object) -> bool:
    """Whether a name is meant as "script.py:Class"."""
    return isinstance(name, str) and (":" in name or name.endswith(".py"))


def shipped_cases() -> dict[str, Path]:
    """The case files in each package of the group `fracrel.cases`, and in its folders."""
    folders = [folder for point in offered("cases").values() for folder in load(point).__path__]
    files = [file for folder in folders for file in Path(folder).rglob("*.toml")]
    return {file.stem: file for file in sorted(files, key=lambda file: file.stem)}

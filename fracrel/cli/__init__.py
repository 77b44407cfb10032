"""The command line. A command's module, and typer itself, load only when it is called."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from typing import Any

from .. import __version__, plugins
from ..errors import FracrelError, InputError, suggest
from .display import note, say, table

_COMMANDS = {
    "new": "Copy a shipped case to start from, or list them.",
    "check": "Check a case file, and run its solver once at the medians.",
    "run": "Estimate a case's failure probability, or resume its study.",
    "report": "Write a study's HTML report again.",
    "compare": "Run several methods on one case, side by side.",
    "campaign": "Run a case over many values of its parameters.",
    "ask": "Write the next points, for a solver that you run yourself.",
    "tell": "Read back the outcomes of runs made elsewhere.",
    "status": "Show a study, running or ended.",
    "export": "Write a study's runs as a table.",
    "schema": "Write a JSON Schema of case files, for an editor.",
    "adapters": "List the installed adapters, and whether they can run.",
}
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and give the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        _with_messages(_dispatch)(list(sys.argv[1:] if arguments is None else arguments))
    except SystemExit as end:
        if isinstance(end.code, str):
            note(end.code)
        return 1 if isinstance(end.code, str) else int(end.code or 0)
    return 0


def _dispatch(arguments: list[str]) -> None:
    name, *rest = arguments or ["--help"]
    if name == "--version":
        say(f"fracrel {__version__}")
    elif name in ("--help", "-h"):
        _help()
    else:
        parser(name).main(rest, prog_name=f"fracrel {name}")


def command_names() -> list[str]:
    """The commands, with those that installed packages add."""
    return list(dict.fromkeys([*_COMMANDS, *plugins.offered("commands")]))


def parser(name: str) -> Any:
    """A command, with its arguments and options, as typer runs it."""
    import typer

    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    settings = {"help_option_names": ["-h", "--help"]}
    app.command(name, context_settings=settings)(_with_messages(_command(name)))
    return typer.main.get_command(app)


def _command(name: str) -> Any:
    if name in _COMMANDS:
        return getattr(import_module(f".{name}", __name__), name)
    added = plugins.offered("commands")
    if name not in added:
        hint = suggest(name, [*command_names(), "--help", "--version"])
        raise InputError(f"unknown command '{name}'; {hint}")
    return plugins.load(added[name])


def _help() -> None:
    summaries = dict(_COMMANDS)
    for name, point in plugins.offered("commands").items():
        try:
            summary = (plugins.load(point).__doc__ or "").strip().partition("\n")[0]
        except FracrelError as error:
            summary = str(error)
        summaries.setdefault(name, summary)
    say("Usage: fracrel COMMAND [OPTIONS]\n\nSmall failure probabilities from few solver runs.\n")
    say("Commands:")
    table((), [(f"  {name}", summary) for name, summary in summaries.items()])
    say("\nfracrel COMMAND --help shows a command's options, and fracrel --version the version.")
    say("Exit status: 0 done, 2 bad input, 3 not converged, 1 anything else.")


def _with_messages(command: Callable[..., object]) -> Callable[..., None]:
    """The one place where an error becomes a message and an exit status."""

    @wraps(command)
    def guarded(*args: Any, **kwargs: Any) -> None:
        try:
            command(*args, **kwargs)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has gone, as `head` does. Python would complain again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)
        except (FracrelError, OSError) as error:
            note("\n".join([f"error: {error}", *getattr(error, "__notes__", ())]))
            sys.exit(2 if isinstance(error, InputError) else 1)
        except KeyboardInterrupt as error:
            note("\n".join(getattr(error, "__notes__", ())) or str(error) or "Interrupted.")
            sys.exit(_INTERRUPTED)

    return guarded

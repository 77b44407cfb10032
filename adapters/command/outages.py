"""Telling the runs that say nothing of their inputs, as when no licence is free."""

import signal
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from fracrel import units
from fracrel.errors import InputError, Outage
from fracrel.outcomes import Crash, Outcome
from fracrel.settings import ONE_OR_MORE, Settings, Written

from .errors import SHORT_PATIENCE, CannotStart
from .folder import RunFolder
from .patterns import Pattern, Patterns, said

if TYPE_CHECKING:
    from fracrel.schema import Schema, Schemas

# What a shell or the loader exits with when it cannot run, or cannot find, a program.
_NOT_STARTED = (126, 127)
# The signals of a machine's or a job's limits, as the program gives them and as a shell does.
_KILLED = {
    status
    for sent in signal.Signals
    if sent.name in ("SIGKILL", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGXFSZ")
    for status in (-sent, 128 + sent)
}


def _seconds(given: object) -> float:
    value, unit = units.split(given)
    return value * units.factor(unit, "s") if unit else value


Seconds: TypeAlias = Annotated[float, BeforeValidator(_seconds), Written(float | str)]


class Outages(Settings):
    """The signs of an outage, and how long to wait for one to pass. Or just its messages."""

    messages: Patterns = ()
    """What the program prints in an outage."""
    exit_codes: Annotated[tuple[int, ...], ONE_OR_MORE] = ()
    """The exit statuses that mean an outage."""
    kills: bool = True
    """Whether a kill from outside, as for lack of memory, is an outage."""
    wait: Annotated[Seconds, Field(ge=0)] | None = None
    """How long to wait for it to pass: seconds, or a time; 10 minutes by default."""

    @model_validator(mode="wrap")
    @classmethod
    def _shorthand(cls, given: Any, build: Callable[[Any], Self]) -> Self:
        return build({"messages": given} if isinstance(given, str | list | tuple) else given)

    @classmethod
    def in_schema(cls, table: "Schema", schemas: "Schemas") -> "Schema":
        return {"anyOf": [table, schemas.of(str | list[Pattern])]}

    @model_validator(mode="after")
    def _not_success(self) -> Self:
        if 0 in self.exit_codes:
            raise InputError("exit_codes: 0 is the status of a run that worked; name a message")
        return self

    def screen(self, work: Callable[[RunFolder], Outcome | Crash], folder: RunFolder) -> Outcome:
        """The outcome of the work, unless it shows an outage, which is raised."""
        try:
            answer = work(folder)
            outcome = Outcome(answer) if isinstance(answer, Crash) else answer
            self._raise_if_shown(outcome, folder)
        except Outage as outage:
            folder.failed = False
            if self.wait is not None and outage.patience:
                outage.patience = self.wait
            raise
        return outcome

    def _raise_if_shown(self, outcome: Outcome, folder: RunFolder) -> None:
        if message := said(self.messages, folder):
            raise Outage(f"the program said {message!r}")
        if folder.status in self.exit_codes:
            raise Outage(f"the program ended with exit status {folder.status}")
        if not isinstance(outcome.g, Crash):
            return
        if folder.status in _NOT_STARTED:
            raise CannotStart(f"a program could not be found or started: {outcome.g.reason}")
        if self.kills and folder.status in _KILLED:
            raise Outage(
                "the program was killed from outside, as for lack of memory or at a job's limit "
                f"(outage.kills = false makes that a crash): {outcome.g.reason}",
                SHORT_PATIENCE,
            )

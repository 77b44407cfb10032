"""Any program as a solver: fill in its decks, run it, and read its output."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Self

from pydantic import Field, PlainValidator, ValidationInfo, model_validator

from fracrel.errors import InputError, suggest
from fracrel.margins import Margins
from fracrel.outcomes import FAILED, SAFE, Crash, Outcome, Sign
from fracrel.reading.validation import Source
from fracrel.settings import ONE_OR_MORE, Added, NoEffect, Written

from .arguments import Arguments
from .errors import Unreadable
from .files import Decks, RunName
from .folder import RunFolder
from .outputs import Extract
from .patterns import Pattern, Patterns, said
from .process import STDERR, STDOUT, Finished, execute
from .templated import Templated


def _files_read(settings: Mapping[str, object]) -> set[str]:
    """The files in which the run's answer is looked for."""
    places = [
        place
        for key in ("outputs", "failed", "safe", "crashed", "finished", "warnings")
        if isinstance(group := settings.get(key), dict | tuple)
        for place in (group.values() if isinstance(group, dict) else group)
    ]
    return {STDOUT, STDERR, *(place.file for place in places)}


def _arguments(given: object, info: ValidationInfo) -> Arguments:
    if isinstance(given, Arguments):
        return given
    made = {*info.data.get("templates", ()), *info.data.get("files", ()), *_files_read(info.data)}
    return Arguments.read(given, info.context or Source(), made)


class Command(Templated):
    """Any program: templated decks in, named outputs back, and G by a formula."""

    templates: Decks = Field(default_factory=dict)
    """Jinja2 decks, filled in for each run and written without their .j2."""
    stdin: RunName | None = None
    """The input file to give as standard input."""
    exit_codes: tuple[int, ...] = (0,)
    """The exit statuses of a run that worked."""
    daemons: Annotated[tuple[Annotated[str, Field(min_length=1)], ...], ONE_OR_MORE, NoEffect] = ()
    """Text in the command lines of processes that a run does not wait for."""
    outputs: dict[str, Extract] = Field(default_factory=dict)
    """The numbers to read, by name."""
    failed: Patterns = ()
    """Messages which say that the part has failed."""
    safe: Patterns = ()
    """Messages which say that the part is safe."""
    crashed: Patterns = ()
    """Messages that make the run a crash."""
    finished: Annotated[Patterns, Added] = ()
    """Messages, one of which every complete run prints."""
    warnings: dict[str, Pattern] = Field(default_factory=dict)
    """From a sentence for the report to the message that raises it."""
    # Last, since the files that it carries depend on those above.
    command: Annotated[Arguments, PlainValidator(_arguments), Written(list[str | float])]
    """The program and its arguments. Each word is a template, and no shell reads it."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.g is None and not (self.failed and self.safe):
            raise InputError("give g, a formula of the outputs, or both failed and safe patterns")
        inputs = [*self.templates, *self.files, *self.command.carried]
        read = _files_read(self.__dict__)
        for name in inputs:
            if name in read:
                raise InputError(f"'{name}' is both an input and an output: it could be stale")
            if name in self.templates and name in self.files:
                raise InputError(f"'{name}' is both a template and a side file")
        if self.stdin is not None and self.stdin not in inputs:
            raise InputError(f"stdin: no input is '{self.stdin}'; {suggest(self.stdin, inputs)}")
        for name in self.limit_state.names:
            if name in self.outputs and self.outputs[name].pick == "all":
                raise InputError(f"g: '{name}' is a list; pick one of its values")
        return self

    def needs(self) -> Mapping[str, set[str]]:
        decks = {deck.name: deck.needs() for deck in self.templates.values()}
        return {**decks, "command": self.command.needs()}

    def output_names(self) -> Collection[str]:
        return self.outputs

    def describe(self) -> Mapping[str, str]:
        return {"command": self.command.text, **self.limit_state.describe()}

    def misreadings(self) -> Sequence[str]:
        sources = [
            text
            for deck in self.templates.values()
            for text in (deck.source, *deck.includes.values())
        ]
        possible = {
            "a number could be read in part, or from an earlier line": self.outputs,
            "a job that the program left running was cut short": True,
            "a message on standard error, or a missing file, went unnoticed": self._patterns,
            "field(n) wrote fewer digits than fit": any(
                re.search(r"\| *field\b", text) for text in (*sources, *self.command.words)
            ),
        }
        return [clause for clause, applies in possible.items() if applies]

    def objections(self, always: Collection[str]) -> Sequence[str]:
        return [
            f"No run wrote {pattern.file}, so its message could not be seen, and pf may be far too "
            "low. Mend the file's name, or add optional = true to the pattern if it is right."
            for pattern in (*self.failed, *self.crashed)
            if pattern.unwritten in always and not pattern.optional
        ]

    def run(self, x: Mapping[str, float]) -> Outcome:
        values = self.known(x)
        decks = {name: deck.render(values) for name, deck in self.templates.items()}

        def work(folder: RunFolder) -> Outcome | Crash:
            for name, file in {**self.command.carried, **self.files}.items():
                folder.write(name, file.data, executable=file.executable)
            for name, text in decks.items():
                folder.write(name, text, executable=text.startswith("#!"))
            argv = self.command.render(values, folder)
            finished = execute(
                argv,
                folder,
                timeout=self.timeout,
                env=self.env,
                stdin=self.stdin,
                worked=self.exit_codes,
                daemons=self.daemons,
            )
            try:
                return self._outcome(finished, values)
            except Unreadable as error:
                return finished.crash(str(error))

        return self.attempt(work)

    @property
    def _patterns(self) -> list[Pattern]:
        return [*self.failed, *self.safe, *self.crashed, *self.warnings.values()]

    def _outcome(self, finished: Finished, values: Mapping[str, object]) -> Outcome:
        if finished.status not in self.exit_codes:
            raise Unreadable(finished.trouble or "exit status 0 is not among exit_codes")
        folder = finished.folder
        sign = self._verdict(folder)
        outputs = self._read_outputs(folder, sign)
        warnings = [text for text, pattern in self.warnings.items() if pattern.find(folder)]
        warnings += [p.unwritten for p in self._patterns if not (p.optional or folder.has(p.file))]
        return Outcome(self._g({**values, **outputs}, sign), outputs, tuple(warnings))

    def _verdict(self, folder: RunFolder) -> Sign | None:
        """The sign that the program's messages give, if they let the run count at all."""
        if message := said(self.crashed, folder):
            raise Unreadable(f"the program said {message!r}")
        failed, safe = said(self.failed, folder), said(self.safe, folder)
        if failed and safe:
            raise Unreadable(f"the program said both {failed!r} and {safe!r}")
        if failed:
            return FAILED
        if self.finished and not said(self.finished, folder):
            raise Unreadable(f"the program did not finish: it never said {self.finished[0].regex}")
        for pattern in self._patterns:
            if not folder.has(pattern.file) and folder.namesake(pattern.file):
                raise Unreadable(f"{folder.absence(pattern.file)}; mend the name")
        return SAFE if safe else None

    def _read_outputs(self, folder: RunFolder, sign: Sign | None) -> dict[str, float | list[float]]:
        """All of them; after a message that settles the sign, those that are there."""
        outputs = {}
        for name, place in self.outputs.items():
            try:
                outputs[name] = place.read(folder.read(place.file))
            except Unreadable as error:
                if sign is None:
                    raise Unreadable(f"output '{name}': {error}") from None
        return outputs

    def _g(self, known: Mapping[str, object], sign: Sign | None) -> float | Sign | Margins:
        if sign is not None:
            formed = self.g is not None and known.keys() >= self.limit_state.names
            if sign is SAFE and formed and float(g := self.limit_state(known)) <= 0:
                shown = g if isinstance(g, Margins) else f"{g:g}"
                raise Unreadable(f"the program said that it is safe, but g = {shown}")
            return sign
        if self.g is None:
            raise Unreadable("the program said neither that it failed nor that it is safe")
        return self.margin(known)

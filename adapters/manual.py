"""A solver that fracrel may not launch."""

from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from fracrel.adapter import Adapter
from fracrel.errors import InputError
from fracrel.margins import Rule
from fracrel.outcomes import Answer, Crash


class Manual(Adapter):
    """A solver that you run yourself, through `fracrel ask` and `fracrel tell`.

    `model` names the program, its version and the deck. Stored runs belong to that text, so change
    it when the model changes. With `margins`, a run gives each of those in place of G.
    """

    model: str = "unnamed"
    """The program, its version and the deck. Stored runs belong to this text."""
    margins: tuple[str, ...] | None = None
    """The names of the margins that each run gives in place of G."""
    fails: str | None = None
    """Which margins fail the part, such as "a and b"; by default any one."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.margins is None and self.fails is not None:
            raise InputError('fails: it joins named margins, so add margins = ["...", "..."]')
        self.margin_rule()
        return self

    def margin_rule(self) -> Rule | None:
        return None if self.margins is None else Rule(self.margins, self.fails)

    @property
    def launchable(self) -> bool:
        return False

    def run(self, x: Mapping[str, float]) -> Answer:
        return Crash("this solver is run by hand, through `fracrel ask` and `fracrel tell`")

    def describe(self) -> Mapping[str, str]:
        return {"solver": f"{self.model}, run outside fracrel"}

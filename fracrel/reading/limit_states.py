"""The setting `g`: one formula, or a table of named ones with `fails` beside it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

from pydantic import PlainValidator, TypeAdapter

from ..errors import InputError
from ..margins import PREFIX, Margins, Rule
from .expressions import Formula


def _formulas(given: object) -> Any:
    return TypeAdapter(
        dict[str, Formula] if isinstance(given, Mapping) else Formula
    ).validate_python(given)


Formulas: TypeAlias = Annotated[Formula | dict[str, Formula], PlainValidator(_formulas)]


@dataclass(frozen=True)
class LimitState:
    """The formulas by their keys, "g" or "g.fatigue", and the rule if they are margins."""

    formulas: Mapping[str, Formula]
    rule: Rule | None = None

    @classmethod
    def of(cls, g: Formulas | None, fails: str | None) -> "LimitState":
        if isinstance(g, dict):
            return cls({PREFIX + name: g[name] for name in g}, Rule(tuple(g), fails))
        if fails is not None:
            raise InputError('fails: it joins named margins, so write g = { name = "...", ... }')
        return cls({} if g is None else {"g": g})

    def __call__(self, values: Mapping[str, Any]) -> Any:
        """G, or the margins, for floats or arrays."""
        found = [formula(values) for formula in self.formulas.values()]
        if self.rule is None:
            return found[0]
        return Margins(dict(zip(self.rule.names, found, strict=True)), self.rule.fails)

    @property
    def names(self) -> set[str]:
        """Those that the formulas use."""
        return {name for formula in self.formulas.values() for name in formula.names}

    def describe(self) -> dict[str, str]:
        texts = {key: " ".join(formula.text.split()) for key, formula in self.formulas.items()}
        return {"G" if key == "g" else key: text for key, text in texts.items()}

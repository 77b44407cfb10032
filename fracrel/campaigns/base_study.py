"""The study that a campaign varies, and the keys that name its parts."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from pydantic import BaseModel

from .. import methods
from ..errors import InputError, quoted, suggest
from ..inputs import Inputs
from ..inputs.distributions import FAMILIES
from ..methods.interface import Method
from ..reading.validation import Source, choose, keys_of, spelled, validate
from ..settings import bare_unit
from ..settings.text import declared_unit
from ..solver import Solver
from ..study.guide import AnyGuide

Key: TypeAlias = tuple[str, ...]
"""A place in a study, such as ("variables", "s", "mean")."""

STUDY_OPTIONS = ("seed", "tolerance", "max_calls", "on_crash")
_SECTIONS = ("variables", "correlation", "solver", "method", "study")


@dataclass(frozen=True)
class Setup:
    """All that one point needs. `options` are among `STUDY_OPTIONS`."""

    solver: Solver | Callable[..., Any]
    inputs: Inputs
    method: Method
    options: Mapping[str, Any]
    guide: AnyGuide | None = None


class BaseStudy(ABC):
    """A study that can be built again with other values. A case file's has a `source`."""

    source: Source | None = None
    infers_units = True
    """Whether a bare number means the unit that the study has there, as it does from Python."""
    correlated = True
    """False where only medians are run, so that a correlated input may be given a value."""

    def __init__(self, title: str, setup: Setup) -> None:
        self.title, self.setup = title, setup
        self.variables: Mapping[str, Any] = setup.inputs.describe()["variables"]
        self._settings: list[str] = []
        if isinstance(setup.solver, BaseModel):
            self._settings = keys_of(type(setup.solver))

    def resolve(self, written: str) -> Key:
        """The place that a user's key means. `variables.` and `solver.` may be left off."""
        parts = written.strip().split(".")
        section = spelled(parts[0], _SECTIONS)
        if self._variable(parts) or (
            section is None and not spelled(parts[0].partition("[")[0], self._settings)
        ):
            section = "variables"
        elif section is None:
            section = "solver"
        else:
            parts = parts[1:]
        if section == "method":
            options = ["name", *keys_of(type(self.setup.method))]
            return section, choose(".".join(parts) or "name", options, "method option")
        if section == "study":
            return section, choose(".".join(parts), STUDY_OPTIONS, "study option")
        if section == "correlation":
            if len(parts) != 2:
                raise InputError("name a pair of variables, as in correlation.r.s")
            return section, *(choose(name, self.setup.inputs.names, "variable") for name in parts)
        if section == "solver":
            if not self._settings:
                raise InputError("this solver has no settings; make the value a constant input")
            first, *rest = re.sub(r"\[(\d+)\]", r".\1", ".".join(parts)).split(".")
            return section, choose(first, self._settings, "setting"), *rest
        return section, *self._parameter(parts)

    def keys(self) -> list[str]:
        """The likelier keys, by which a table's header is known."""
        parameters = [f"{name}.{key}" for name in self.variables for key in self._parameters(name)]
        return [*self.variables, *parameters, *(f"solver.{name}" for name in self._settings)]

    def at(self, values: Mapping[Key, object]) -> Setup:
        """The study with these values."""
        chosen = {key[1]: value for key, value in values.items() if key[0] == "method"}
        options = {key[1]: value for key, value in values.items() if key[0] == "study"}
        rest = {key: value for key, value in values.items() if key[0] not in ("method", "study")}
        solver, inputs = self._changed(rest) if rest else (self.setup.solver, self.setup.inputs)
        method = self.setup.method
        name = choose(chosen.pop("name", method.name), methods.NAMES, "method")
        if chosen or name != method.name:
            kept = given_fields(method) if name == method.name else {}
            method = validate(methods.named(name), kept | chosen, self.source, "method")
        options = {**self.setup.options, **options}
        return replace(self.setup, solver=solver, inputs=inputs, method=method, options=options)

    def unit(self, key: Key) -> str | None:
        """A variable's unit, for the variable and for each parameter that is measured in it."""
        measured = key[0] == "variables" and self._role(key) in ("value", "spread")
        return self.setup.inputs.units.get(key[1]) if measured else None

    def implied_unit(self, key: Key) -> str:
        """The unit in which the study takes a bare number here; empty if none is known."""
        solver = self.setup.solver
        if key[0] == "solver":
            unit = declared_unit(solver, key[1:])
            return unit and bare_unit(unit, self.source)
        if key[0] != "variables":
            return ""
        taken = solver.units_taken() if isinstance(solver, Solver) else {}
        unit = {**taken, **self.setup.inputs.units}.get(key[1], "")
        return unit and {"value": unit, "spread": unit, "rate": f"1/({unit})"}.get(
            self._role(key), ""
        )

    def changes_runs(self, key: Key) -> bool:
        """Whether another value here means that no stored run can serve."""
        if key[0] == "variables":
            return len(key) == 2 or key[1] in self.setup.inputs.constants
        return key[0] == "solver"

    @abstractmethod
    def current(self, key: Key) -> object:
        """The value as the study has it, such as "20 mm"; None where it has none."""

    @abstractmethod
    def _changed(self, values: Mapping[Key, object]) -> tuple[Any, Inputs]:
        """The solver and the inputs, with other variables, correlations and settings."""

    def _role(self, key: Key) -> str:
        """How a variable, or one of its parameters, bears the variable's unit."""
        family = FAMILIES.get(self.variables[key[1]]["dist"])
        roles = family.parameters if family else {"loc": "value", "scale": "spread"}
        return "value" if len(key) == 2 else roles.get(key[2], "number")

    def _parameters(self, name: str) -> Collection[str]:
        family = FAMILIES.get(self.variables[name]["dist"])
        return family.parameters if family else ()

    def _variable(self, parts: list[str]) -> Key | None:
        """A variable's name, which may hold dots, and the parameter after it."""
        for name, *parameter in ([".".join(parts)], [".".join(parts[:-1]), parts[-1]]):
            if found := spelled(name, self.variables):
                return found, *parameter
        return None

    def _parameter(self, parts: list[str]) -> Key:
        found = self._variable(parts)
        if found is None:
            word = ".".join(parts)
            raise InputError(f"no variable or setting {quoted(word)}; {suggest(word, self.keys())}")
        if len(found) == 1:
            return found
        if found[0] in self.setup.inputs.constants:
            raise InputError(f"'{found[0]}' is a constant; vary it by its name alone")
        return found[0], choose(found[1], self._parameters(found[0]), "parameter")


def given_fields(model: BaseModel) -> dict[str, Any]:
    """The keywords that would build a model again."""
    fields = type(model).model_fields
    return {fields[name].alias or name: getattr(model, name) for name in model.model_fields_set}


def with_parameter(given: Mapping[str, Any], name: str, value: object) -> dict[str, Any]:
    """A distribution's parameters with one changed. `std` and `cov` take each other's place."""
    ousted = ("std", "cov") if name in ("std", "cov") else (name,)
    return {key: kept for key, kept in given.items() if not spelled(key, ousted)} | {name: value}

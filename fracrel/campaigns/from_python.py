"""A function or an adapter, with its `Inputs`, as the study that a campaign varies."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from .. import units
from ..errors import InputError
from ..inputs import Inputs
from ..inputs.distributions import FAMILIES
from ..reading.validation import about, choose, keys_of
from ..settings import Setting
from .base_study import BaseStudy, Key, given_fields, with_parameter


class PythonStudy(BaseStudy):
    """Each point has the objects built again through their constructors."""

    def current(self, key: Key) -> object:
        if key[0] == "variables":
            constant = self.setup.inputs.constants.get(key[1])
            return constant if len(key) == 2 else self._given(key[1]).get(key[2])
        found = self.setup.solver if key[0] == "solver" else None
        for part in key[1:]:
            try:
                place = _place(found, part)
                found = _parts(found)[place]
            except (InputError, KeyError):
                return None
        return found.value if isinstance(found, Setting) else found

    def _changed(self, values: Mapping[Key, object]) -> tuple[Any, Inputs]:
        solver, old = self.setup.solver, self.setup.inputs
        held = {**old.constants, **old.distributions}
        variables: dict[str, Any] = {name: held[name] for name in self.variables}
        parameters: dict[str, dict[str, Any]] = {}
        pairs: dict[tuple[str, str], Any] = dict(old.correlation)
        for key, value in values.items():
            section, name, *rest = key
            if section == "solver":
                solver = _replaced(solver, (name, *rest), value)
            elif section == "correlation":
                pairs.pop((rest[0], name), None)
                pairs[name, rest[0]] = value
            elif rest:
                given = parameters.get(name) or self._given(name)
                parameters[name] = with_parameter(given, rest[0], self._bare(key, value))
            else:
                variables[name] = self._bare(key, value)
        for name, given in parameters.items():
            with about(f"variable '{name}'"):
                family = FAMILIES.get(self.variables[name]["dist"]) or self._frozen(name).dist
                variables[name] = family(**given)
        inputs = Inputs(variables, pairs if self.correlated else None, old.units)
        inputs.system = old.system
        return solver, inputs

    def _bare(self, key: Key, value: object) -> object:
        """The number of a quantity, in the unit that the inputs have there."""
        if not isinstance(value, str):
            return value
        with about(".".join(key[1:])):
            number, unit = units.split(value)
            return number * units.factor(unit, self.unit(key) or "") if unit else number

    def _parameters(self, name: str) -> Collection[str]:
        return super()._parameters(name) or self._given(name)

    def _given(self, name: str) -> dict[str, Any]:
        if self.variables[name]["dist"] in FAMILIES:
            described = self.variables[name]
            return {key: described[key] for key in described if key not in ("dist", "unit")}
        if not hasattr(frozen := self._frozen(name), "kwds"):
            return {}
        names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
        return {
            "loc": 0.0,
            "scale": 1.0,
            **dict(zip(names, frozen.args, strict=False)),
            **frozen.kwds,
        }

    def _frozen(self, name: str) -> Any:
        return getattr(self.setup.inputs.distributions.get(name), "source", None)


def _parts(holder: Any) -> dict[Any, Any]:
    if isinstance(holder, BaseModel):
        return given_fields(holder)
    return dict(enumerate(holder) if isinstance(holder, list | tuple) else holder)


def _place(holder: object, part: str) -> str | int:
    if isinstance(holder, BaseModel):
        return choose(part, keys_of(type(holder)), "setting")
    if isinstance(holder, list | tuple) and part.isdigit() and 0 < int(part) <= len(holder):
        return int(part) - 1
    if isinstance(holder, Mapping):
        return choose(part, list(holder), "key")
    raise InputError(f"the solver has no '{part}' there")


def _replaced(holder: Any, path: Sequence[str], value: object) -> Any:
    if not path:
        return value
    place, parts = _place(holder, path[0]), _parts(holder)
    parts[place] = _replaced(parts.get(place, getattr(holder, str(place), None)), path[1:], value)
    if isinstance(holder, BaseModel):
        return type(holder)(**parts)
    return parts if isinstance(holder, Mapping) else list(parts.values())

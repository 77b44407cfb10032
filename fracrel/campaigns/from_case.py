"""A case file as the study that a campaign varies."""

from collections.abc import Collection, Mapping
from typing import Any

from ..case import Case, build_case
from ..case.document import with_values
from ..errors import InputError
from ..inputs import Inputs
from ..reading.validation import spelled
from .base_study import BaseStudy, Key, Setup, with_parameter


class CaseStudy(BaseStudy):
    """Each point is the case file edited, and checked as that file would be."""

    def __init__(self, case: Case, title: str, setup: Setup, infers_units: bool) -> None:
        super().__init__(title, setup)
        self._case, self.source, self.infers_units = case, case.source, infers_units
        # An adapter may hand settings on to its parts, as to several crack sites.
        written = [key for key in case.data["solver"] if not spelled(key, ["adapter"])]
        self._settings += [key for key in written if not spelled(key, self._settings)]

    def current(self, key: Key) -> object:
        found: Any = self._case.data
        for part in key:
            if isinstance(found, list) and part.isdigit() and 0 < int(part) <= len(found):
                found = found[int(part) - 1]
            elif isinstance(found, Mapping):
                found = found.get(spelled(part, found))
            else:
                return None
        return found

    def _changed(self, values: Mapping[Key, object]) -> tuple[Any, Inputs]:
        data = with_values(self._case.data, {k: v for k, v in values.items() if k[0] == "solver"})
        for (section, name, *rest), value in sorted(values.items(), key=lambda item: len(item[0])):
            if section == "variables":
                old = data[section][name]
                changeable = rest and isinstance(old, Mapping)
                data[section][name] = with_parameter(old, rest[0], value) if changeable else value
            elif section == "correlation":
                pairs = self.setup.inputs.correlation | {
                    (key[1], key[2]): r for key, r in values.items() if key[0] == section
                }
                data[section] = {}
                for (first, second), coefficient in pairs.items():
                    data[section].get(second, {}).pop(first, None)
                    data[section].setdefault(first, {})[second] = coefficient
        if not self.correlated:
            data.pop("correlation", None)
        try:
            case = build_case(data, self._case.path, self._case.store)
        except InputError as error:  # The fault is the point's, and not the file's.
            raise InputError(str(error).replace(f"{self._case.path}: ", "")) from None
        return case.solver, case.inputs

    def _parameters(self, name: str) -> Collection[str]:
        written = self._case.data["variables"][name]
        if str(self.variables[name]["dist"]).startswith("scipy"):
            return {"loc", "scale", *(key for key in written if not spelled(key, ("dist", "unit")))}
        return super()._parameters(name)

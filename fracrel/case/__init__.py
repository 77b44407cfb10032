"""Case files: a whole study in TOML, checked before any run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from .. import methods, plugins, units
from ..adapter import Adapter
from ..errors import InputError
from ..inputs import Inputs
from ..methods.interface import Method
from ..reading.validation import (
    Model,
    Source,
    about,
    choose,
    keys_of,
    known_keys,
    spelled,
    under,
    validate,
)
from ..result import Result
from ..settings import Settings, Written
from ..solver import working_in
from ..study.crash_policy import OnCrash
from ..study.curves import Curve
from ..study.estimation import estimate
from ..study.guide import AnyGuide, bound_guide
from ..workers.cluster import Cluster
from .document import read_document, with_values
from .variables import build_inputs

_TABLES: tuple[str, ...] = ("variables", "correlation", "solver", "method", "study")
_TABLES += ("cluster", "curve", "campaign", "search", "guide")


def _fraction(given: object) -> float:
    value, unit = units.split(given)
    return value * units.factor(unit or "", "")


class StudyOptions(Settings):
    """How far the study goes, and how its runs are made."""

    seed: int = Field(0, ge=0)
    """The same seed gives the same answer."""
    tolerance: Annotated[float, BeforeValidator(_fraction), Written(float | str)] = Field(
        0.1, gt=0, lt=1
    )
    """The relative half-width of the 95% interval to reach."""
    max_calls: int | None = Field(None, ge=1)
    """The most solver runs; by default the method's own limit."""
    on_crash: OnCrash = "fail"
    """Whether a crashed run counts as failed, stops the study, or says nothing of G."""
    workers: int | None = Field(None, ge=1)
    """How many runs go at once; by default one."""


@dataclass(frozen=True)
class Case:
    """A checked case file. `options` holds the keywords of `estimate` that it sets."""

    path: Path
    title: str
    inputs: Inputs
    solver: Adapter
    method: Method
    options: Mapping[str, Any]
    data: Mapping[str, Any] = field(repr=False)
    source: Source = field(repr=False)
    store: Path | None = None
    curve: Curve | None = None

    @property
    def folder(self) -> Path:
        """The study folder that the command line uses."""
        return self.store or default_folder(self.path)

    @property
    def varies(self) -> bool:
        """Whether it holds a campaign or a search, beside the study that `run` makes."""
        return "campaign" in self.data or "search" in self.data

    def run(self, **overrides: Any) -> Result:
        """Run the study. Any keyword of `estimate` takes the place of the case's own."""
        options = {"label": self.title, "store": self.store, "curve": self.curve, **self.options}
        options |= overrides
        method = self.method_for(options.pop("method", None))
        return estimate(self.solver, self.inputs, method, **options)

    def method_for(self, method: str | Method | None) -> Method:
        """The method to use. The case's options for its method stay if it is named again."""
        if isinstance(method, str):
            name = choose(method, methods.NAMES, "method")
            return self.method if name == self.method.name else methods.named(name)()
        return method or self.method

    def changed(self, values: Mapping[Any, object]) -> "Case":
        """This case with other values, by keys such as "variables.s.mean" or "solver.width"."""
        with about(self.path):
            data = with_values(self.data, values)
        return build_case(data, self.path, self.store)

    def table(self, key: str, model: type[Model]) -> Model | None:
        """One of the case's tables, checked by its model, or None if it is absent."""
        with about(self.path):
            return validate(model, self.data[key], self.source, key) if key in self.data else None


def default_folder(path: Path) -> Path:
    """The study folder of a case file, in the working folder."""
    return Path(f"{path.stem}.study")


def load_case(path: str | PathLike[str], store: str | PathLike[str] | None = None) -> Case:
    """Read and check a case file. It may name scripts, which are imported to check them.

    store: the study folder for `run`, and for what the solver works out before any run.
    """
    folder = None if store is None else Path(store).expanduser()
    return build_case(read_document(Path(path)), Path(path), folder)


def build_case(data: Mapping[str, Any], path: Path, store: Path | None = None) -> Case:
    """The case that TOML data describe, with its files looked for beside `path`."""
    with about(path):
        data = _top_level(data)
        system = data.get("units")
        if system is not None:
            with about("units"):
                system = choose(system, units.SYSTEMS, "unit system")
        inputs = build_inputs(data["variables"], data.get("correlation"), system, path.parent)
        inputs.system = system
        source = Source(path.parent, system, frozenset(data["variables"]))
        options = validate(StudyOptions, data.get("study", {}), source, "study").model_dump()
        if "cluster" in data:
            options["executor"] = validate(Cluster, data["cluster"], source, "cluster")
        method = _method(data.get("method", {}), source)
        with working_in(store):
            solver = _adapter(data["solver"], source, "solver")
            with under("solver"):
                solver = solver.bind(inputs)
            if (guide := data.get("guide")) is not None:
                options["guide"] = _guide(guide, solver, source, inputs)
        curve = validate(Curve, data["curve"], source, "curve") if "curve" in data else None
        if curve is not None:
            curve.request(solver)
    title = data.get("title", path.stem)
    return Case(path, title, inputs, solver, method, options, data, source, store, curve)


def _top_level(data: Mapping[str, Any]) -> dict[str, Any]:
    _refuse_misplaced(data, "")
    data = known_keys(data, ("title", "units", *_TABLES))
    if isinstance(data.get("method"), str):
        data["method"] = {"name": data["method"]}
    for key in ("solver", "study", "method"):
        # A line at the end of a file falls under its last heading.
        if isinstance(table := data.get(key), Mapping) and "guide" in table and "guide" not in data:
            data["guide"], data[key] = _take(table, "guide")
    for key, value in data.items():
        if key in _TABLES and key != "guide" and not isinstance(value, Mapping):
            raise InputError(f"{key}: should be a table, under the heading [{key}]")
    if not isinstance(data.get("title", ""), str):
        raise InputError("title: should be text, in quotes")
    for key in ("variables", "solver"):
        if key not in data:
            raise InputError(f"the table [{key}] is missing")
    return data


def _refuse_misplaced(table: Mapping[str, Any], key: str) -> None:
    for word in table:
        if spelled(word, keys_of(StudyOptions)):
            raise InputError(f"{key}{word}: belongs under the heading [study]")


def _take(table: Mapping[str, Any], key: str) -> tuple[object, dict[str, Any]]:
    """The value that says what a table describes, and the rest of the table."""
    rest = dict(table)
    return rest.pop(next((word for word in table if spelled(word, [key])), key), None), rest


def _method(table: Mapping[str, Any], source: Source) -> Method:
    name, options = _take(table, "name")
    with about("method.name"):
        if name is None and options:
            raise InputError("missing")
        kind = methods.named(choose("auto" if name is None else name, methods.NAMES, "method"))
    _refuse_misplaced({k: v for k, v in options.items() if k not in keys_of(kind)}, "method.")
    return validate(kind, options, source, "method")


def _adapter(table: Mapping[str, Any], source: Source, key: str) -> Adapter:
    name, settings = _take(table, "adapter")
    with about(f"{key}.adapter"):
        if name is None:
            raise InputError(f"missing; choose from: {', '.join(plugins.adapter_names())}")
        kind = plugins.adapter(name, source)
    return kind.from_table(settings, source, key)


def _guide(given: Any, solver: Adapter, source: Source, inputs: Inputs) -> AnyGuide:
    """It is bound here only to be checked: a campaign binds it to each point's inputs."""
    guide: Any = _adapter(given, source, "guide") if isinstance(given, Mapping) else given
    bound_guide(guide, solver, inputs)
    return guide  # type: ignore[no-any-return]

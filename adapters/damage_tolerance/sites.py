"""Several cracks in one part, each a named margin."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import InstanceOf, model_validator

from fracrel.adapter import Adapter
from fracrel.arrays import Array
from fracrel.charts import Chart
from fracrel.errors import InputError
from fracrel.margins import PREFIX, Margins, Rule
from fracrel.outcomes import Outcome, Outcomes, as_outcome, as_outcomes
from fracrel.reading.validation import Source, keys_of, known_keys, spelled, under, validate
from fracrel.settings import Written
from fracrel.solver import RunAll, Solver

if TYPE_CHECKING:
    from fracrel.inputs import Inputs
    from fracrel.schema import Schema, Schemas


class Sites(Adapter):
    """Cracks that grow apart from one another, under shared variables.

    A site's output K is "name.K", and "life" is the part's, by the same rule as its margin.
    """

    sites: Annotated[dict[str, InstanceOf[Adapter]], Written(dict)]
    """Several cracks by name, each with the settings in which it differs."""
    fails: str | None = None
    """Which sites fail the part, such as "left and right"; by default any one."""

    @classmethod
    def sharing(cls, kind: type[Adapter], table: Mapping[str, Any], source: Source | None) -> Self:
        """From the settings that all share, with each site's own laid over them, key by key."""
        shared = known_keys(table, [*keys_of(kind), "sites", "fails"])
        own, fails = shared.pop("sites"), shared.pop("fails", None)
        if not isinstance(own, Mapping) or not all(isinstance(s, Mapping) for s in own.values()):
            raise InputError("sites: give a table for each, such as [solver.sites.left]")
        sites = {
            name: validate(kind, _overlaid(shared, site), source, f"sites.{name}")
            for name, site in own.items()
        }
        return cls(sites=sites, fails=fails)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, site in self.sites.items():
            if key := next((k for k in ("peak", "repair", "risk") if getattr(site, k, None)), None):
                raise InputError(f"sites.{name}: {key} cannot go with sites; study each site alone")
        self.margin_rule()
        return self

    def margin_rule(self) -> Rule:
        return Rule(tuple(self.sites), self.fails)

    def bind(self, inputs: "Inputs") -> Self:
        bound = {}
        for name, site in self.sites.items():
            with under(f"sites.{name}"):
                bound[name] = site.bind(inputs)
        return self.model_copy(update={"sites": bound})

    @property
    def cheap(self) -> bool:
        return all(site.cheap for site in self.sites.values())

    def solve_ahead(self, run_all: RunAll) -> None:
        for site in self.sites.values():
            site.solve_ahead(run_all)

    @property
    def sampling_effort(self) -> float:
        return sum(site.sampling_effort for site in self.sites.values())

    def uniforms(self) -> Sequence[str]:
        return [f"{name}.{each}" for name, site in self.sites.items() for each in site.uniforms()]

    def variants(self) -> Mapping[str, Solver]:
        own = {name: site.variants() for name, site in self.sites.items()}
        return {
            label: self.model_copy(
                update={"sites": {n: own[n].get(label, site) for n, site in self.sites.items()}}
            )
            for variants in own.values()
            for label in variants
        }

    def run(self, x: Mapping[str, float]) -> Outcome:
        runs = {name: as_outcome(site.run(self._at(name, x))) for name, site in self.sites.items()}
        warnings = tuple(f"{name}: {text}" for name, run in runs.items() for text in run.warnings)
        return Outcome(self._margins(runs), self._outputs(runs), warnings)

    def run_many(self, x: Mapping[str, Array]) -> Outcomes:
        runs = {name: site.run_many(self._at(name, x)) for name, site in self.sites.items()}
        warnings = {
            f"{n}: {text}": at for n, run in runs.items() for text, at in run.warnings.items()
        }
        many = as_outcomes(self._margins(runs), len(next(iter(x.values()))))
        return replace(many, outputs={**many.outputs, **self._outputs(runs)}, warnings=warnings)

    def span(self, output: str) -> float | None:
        spans = {site.span(output.rpartition(".")[2]) for site in self.sites.values()}
        return spans.pop() if len(spans) == 1 and not output.startswith(PREFIX) else None

    def output_unit(self, output: str) -> str | None:
        name, _, own = output.rpartition(".")
        if output == "life":
            name = next(iter(self.sites))
        return self.sites[name].output_unit(own) if name in self.sites else None

    def describe(self) -> Mapping[str, str]:
        """What the sites have in common, then what each has of its own."""
        each = {name: site.describe() for name, site in self.sites.items()}
        first = next(iter(each.values()))
        common = {
            k: text for k, text in first.items() if all(d.get(k) == text for d in each.values())
        }
        own = {
            f"{n}: {k}": text for n, d in each.items() for k, text in d.items() if k not in common
        }
        return {"sites": f"{', '.join(each)}; the cracks do not interact", **common, **own}

    def model_drawings(self, x: Mapping[str, float]) -> Sequence[Chart]:
        return [
            replace(chart, title=f"{name}: {chart.title}")
            for name, site in self.sites.items()
            for chart in site.model_drawings(self._at(name, x))
        ]

    def charts(self, runs: Mapping[str, tuple[Mapping[str, float], Outcome]]) -> Sequence[Chart]:
        return [
            replace(chart, title=f"{name}: {chart.title}")
            for name, site in self.sites.items()
            for chart in site.charts(
                {label: (self._at(name, x), outcome) for label, (x, outcome) in runs.items()}
            )
        ]

    def _at(self, name: str, x: Mapping[str, Any]) -> dict[str, Any]:
        """The inputs, with this site's own uniforms under the names that it knows."""
        return {**x, **{each: x[f"{name}.{each}"] for each in self.sites[name].uniforms()}}

    def _margins(self, runs: Mapping[str, Outcome | Outcomes]) -> Margins:
        return Margins({name: run.g for name, run in runs.items()}, self.fails)

    def _outputs(self, runs: Mapping[str, Outcome | Outcomes]) -> dict[str, Any]:
        lives = np.array([run.outputs.get("life", np.nan) for run in runs.values()])
        each = {
            f"{n}.{key}": value for n, run in runs.items() for key, value in run.outputs.items()
        }
        return {"life": self.margin_rule()(lives), **each}


class OneOrSeveralSites(Adapter):
    """An adapter for one crack. Given `sites`, it gives way to `Sites` with one of it in each."""

    if not TYPE_CHECKING:

        def __new__(cls, **settings):
            return (
                Sites.sharing(cls, settings, None) if "sites" in settings else super().__new__(cls)
            )

    @classmethod
    def from_table(cls, table: Mapping[str, Any], source: Source, key: str) -> Adapter:
        if not any(spelled(word, ["sites"]) for word in table):
            return super().from_table(table, source, key)
        with under(key):
            return Sites.sharing(cls, table, source)

    @classmethod
    def in_schema(cls, table: "Schema", schemas: "Schemas") -> "Schema":
        """With `sites`, any key may be left to the sites, or to what they share."""
        whole = super().in_schema(table, schemas)
        part, own = schemas.partial(whole), schemas.fields(Sites)["properties"]
        own["sites"]["additionalProperties"] = part
        shared = {"properties": part["properties"] | own, "required": ["adapter", "sites"]}
        several = {"required": ["sites"]}
        forms = [whole | {"x-when": {"not": several}}, part | shared | {"x-when": several}]
        return {"anyOf": forms, "x-when": whole["x-when"]}


def _overlaid(shared: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A table of another `kind` takes the place of the shared one whole."""
    merged = dict(shared)
    for word, value in own.items():
        key = spelled(word, merged) or word
        below: Any = merged.get(key)
        tables = isinstance(below, Mapping) and isinstance(value, Mapping)
        merges = tables and value.get("kind", below.get("kind")) == below.get("kind")
        merged[key] = _overlaid(below, value) if merges else value
    return merged

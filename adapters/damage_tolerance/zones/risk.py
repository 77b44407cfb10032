"""Each zone's expected number of failing anomalies, at given values of the shared inputs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fracrel.arrays import Array

from ...fracture.roots import crossing
from ...fracture.samples import Samples, count, rows, take
from .anomalies import Population
from .model import SIZE, ZoneModel
from .table import Zone

RAREST = 50.0
"""The rarity past which anomalies are left out: one in 5e21."""

_CUTS = 6  # the first inspections, at whose jumps the integral is cut; later jumps are small
_PAIRS = 20_000  # of a zone and a sample at once, which bounds the memory


@dataclass(frozen=True)
class Risk:
    """`counts` holds each zone's expected number of anomalies, and `spin` a factor on columns."""

    zones: Sequence[Zone]
    models: Mapping[str, ZoneModel]
    counts: Array
    population: Population
    measure: str
    spin: Callable[[str, Samples], Array | float]

    def integrated(self, x: Samples, nodes: int) -> tuple[Array, Array]:
        """The failures as (with and without inspections, zones, samples), and the fatal rarity."""
        found = self._each(x, lambda model, pairs: self._integral(model, pairs, nodes))
        return found[:2] * self.counts[:, None], found[2]

    def given(self, x: Samples, rarity: Array) -> Array:
        """The failures if every anomaly were of one rarity, which is given for each sample."""
        found = self._each(
            {**x, SIZE: rarity}, lambda model, at: model.failing(self._sized(model, at, at[SIZE]))
        )
        return found * self.counts[:, None]

    def ranges_left(self, x: Samples, fatal: Array) -> list[str]:
        """The models' warnings at one sample, for the smallest anomaly that fails in each zone."""
        with np.errstate(all="ignore"):
            found = [
                text
                for model, zones, pairs in self._groups(x)
                for text in model.ranges_left(self._sized(model, pairs, fatal[zones, 0]))
            ]
        return list(dict.fromkeys(found))

    def _each(self, x: Samples, work: Callable[[ZoneModel, Samples], Array]) -> Array:
        """Rows of figures for each pair of a zone and a sample, as (rows, zones, samples)."""
        parts, order = [], []
        with np.errstate(all="ignore"):
            for model, zones, pairs in self._groups(x):
                parts.append(work(model, pairs).reshape(-1, len(zones), count(x)))
                order += zones
        return np.concatenate(parts, axis=1)[:, np.argsort(order)]

    def _groups(self, x: Samples) -> Iterator[tuple[ZoneModel, list[int], Samples]]:
        """Zones of one geometry, and the inputs and the cells for all their pairs."""
        most = max(_PAIRS // count(x), 1)
        for geometry, model in self.models.items():
            alike = [k for k, zone in enumerate(self.zones) if zone.geometry == geometry]
            for start in range(0, len(alike), most):
                zones = alike[start : start + most]
                pairs = {name: np.tile(values, len(zones)) for name, values in x.items()}
                for key in self.zones[zones[0]].cells:
                    cells = rows(x, *(self.zones[k].cells[key](x) for k in zones))
                    pairs[key] = (cells * self.spin(key, x)).ravel()
                yield model, zones, pairs

    def _sized(self, model: ZoneModel, x: Samples, rarity: Array) -> Samples:
        """The samples with an anomaly each, repeated for each row of `rarity`."""
        x = take(x, np.arange(rarity.size) % count(x))
        size = self.population.size(rarity.ravel()) * self.population.scale
        a = model.depth(x, size) if self.measure == "area" else size / len(self.measure)
        return {**x, SIZE: a}

    def _integral(self, model: ZoneModel, x: Samples, nodes: int) -> Array:
        """The shares of anomalies that fail, with and without inspections, and the fatal rarity."""
        deadlines = model.deadlines(x)
        edges = self._fatal(model, x, np.vstack([deadlines[:-1][:_CUTS], deadlines[-1]]))
        shares = np.where(edges >= RAREST, 0.0, np.exp(-edges))
        places, weights = np.polynomial.legendre.leggauss(nodes)
        # What fails before the first inspection is never found.
        missed = shares[0].copy()
        for k in range(1, len(shares)):
            width = shares[k] - shares[k - 1]
            rarity = -np.log(shares[k - 1] + width * (places[:, None] + 1) / 2)
            failing = model.failing(self._sized(model, x, np.fmin(rarity, RAREST)))[0]
            missed += width * (weights / 2 @ failing.reshape(nodes, -1))
        return np.array([missed, shares[-1], edges[-1]])

    def _fatal(self, model: ZoneModel, x: Samples, times: Array) -> Array:
        """The rarity of the smallest anomaly that fails by each time."""
        unknown = np.zeros(times.shape, dtype=bool)

        def lateness(place: Array) -> Array:
            life = model.lives(self._sized(model, x, RAREST * place**2)).reshape(times.shape)
            unknown[np.isnan(life)] = True
            return np.asarray(1 - 2 / (1 + np.maximum(times, 1e-9) / life))

        rarity = RAREST * crossing(lateness, times.shape, 1e-5) ** 2
        return np.where(unknown, np.nan, rarity)

"""A geometry in a script: a crack of depth a all round a solid shaft."""

from typing import ClassVar

import numpy as np

from fracrel_adapters.fracture.geometries import Geometry, Size


class Shaft(Geometry):
    """Benthem and Koiter's K, under an axial force and a bending moment."""

    radius: Size

    loads: ClassVar = {"force": "MN", "moment": "MN*m"}

    def room(self, x):
        return [self.radius(x)]

    def intensities(self, x, size):
        a = size[0]
        core = self.radius(x) - a
        b = core / self.radius(x)
        series = 1 + b / 2 + 3 / 8 * b**2
        root = np.sqrt(np.pi * a * b) / (np.pi * core**2)
        pulled = root / 2 * (series - 0.363 * b**3 + 0.731 * b**4)
        bent = 1.5 * root / core * (series + 5 / 16 * b**3 + 35 / 128 * b**4 + 0.537 * b**5)
        # A moment opens one side of the crack and closes the other; the worse governs.
        return {"force": pulled, "moment": np.array([bent, -bent])}

    def reference_stress(self, x, size, load):
        core = self.radius(x) - size[0]
        return abs(load["force"]) / (np.pi * core**2) + abs(load["moment"]) / (4 / 3 * core**3)

    def outside(self, x, size):
        return {"a is above 0.8 of the shaft's radius": size[0] > 0.8 * self.radius(x)}

"""Shape functions and quadrature of the quadratic elements, with nodes in CalculiX's order."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fracrel.arrays import Array

from .shapes import shape_of


@dataclass(frozen=True, eq=False)
class Element:
    """A reference element, sampled at its integration points."""

    name: str
    nodes: Array  # (node, axis)
    weights: Array  # (point,)
    values: Array  # (point, node)
    slopes: Array  # (point, node, axis)

    def gradients(self, corners: Array) -> tuple[Array, Array]:
        """Shape-function gradients (cell, point, node, axis) and volumes (cell, point)."""
        jacobian = self.slopes.transpose(0, 2, 1) @ corners[:, None]
        gradients = self.slopes @ np.linalg.inv(jacobian).swapaxes(-1, -2)
        return gradients, np.linalg.det(jacobian) * self.weights

    def areas(self, corners: Array) -> Array:
        """The length or area (cell, point) that each point stands for, on a boundary."""
        tangents = self.slopes.transpose(0, 2, 1) @ corners[:, None]
        areas: Array = np.sqrt(np.linalg.det(tangents @ tangents.swapaxes(-1, -2))) * self.weights
        return areas


def sampled(name: str, count: int, points: Array, weights: Array) -> Element:
    """The element of so many nodes, on a rule of integration."""
    shape = shape_of(points.shape[1], count)
    return Element(name, shape.nodes, weights, shape.values(points), shape.slopes(points))


def gauss(order: int, dimension: int) -> tuple[Array, Array]:
    """Points and weights in a line, a square or a cube from −1 to 1."""
    points, weights = np.polynomial.legendre.leggauss(order)
    index = np.array(list(product(range(order), repeat=dimension)))
    return points[index], weights[index].prod(axis=1)


IN_A_TRIANGLE = np.array([[1, 1], [4, 1], [1, 4]]) / 6
"""The three points, of equal weight, that integrate a quadratic exactly."""

LINE = sampled("line3", 3, *gauss(3, 1))
QUADRILATERAL = sampled("quad8", 8, *gauss(3, 2))
TRIANGLE = sampled("triangle6", 6, IN_A_TRIANGLE, np.full(3, 1 / 6))
# Reduced integration, as in C3D20R, whose strains are only accurate at these points.
BRICK = sampled("hexahedron20", 20, *gauss(2, 3))

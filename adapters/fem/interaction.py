"""KI and KII at a tip in the plane, by the interaction integral with Williams's fields.

The mesh is seen from the tip, with x ahead of it. Everything has a first axis for the two modes.
With ᵃ for the field of unit K, θ for the thermal strain and q falling from 1 to 0, K is E′/2 times

    ∫(σij uᵃi,1 + σᵃij ui,1 − σᵃik (εik − θδik) δ1j) q,j + (σᵃkk θ,1 − fi uᵃi,1) q dA
    − ∫ti uᵃi,1 q ds, on the crack's faces
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from fracrel.arrays import Array

from .elements import Element, gauss, sampled
from .model import Elastic, Indices
from .plane_mesh import PlaneMesh
from .shapes import shape_of

_ORDER = 4  # Gauss points along each axis: the auxiliary fields are not polynomials.
_ON_A_FACE = 8


def in_plane_strain(modulus: float, poisson: float, already: bool) -> Elastic:
    """The material that in plane strain answers as this one does, which may be in plane stress."""
    if already:
        return Elastic(modulus, poisson)
    return Elastic(modulus * (1 + 2 * poisson) / (1 + poisson) ** 2, poisson / (1 + poisson))


class _Sampled(NamedTuple):
    """A block's cells in the domain, with values at (cell, point)."""

    cells: Indices
    nodes: Indices
    values: Array  # of the shape functions
    gradients: Array
    volumes: Array
    q: Array
    slope: Array  # of q
    advance: Array  # uᵃi,1
    stress: Array  # σᵃ


class OnFaces(NamedTuple):
    """A rule on edges of the crack's faces, with values at (edge, point)."""

    values: Array  # of the edge's shape functions
    points: Array
    normals: Array  # outward, and as long as the piece of edge that each point stands for
    weights: Array  # (mode, edge, point, axis): K for a unit force there, by the last term alone


@dataclass(frozen=True)
class Domain:
    """The cells within a radius of the tip."""

    mesh: PlaneMesh
    material: Elastic
    radius: float

    @cached_property
    def q(self) -> Array:
        """At the nodes: 1 out to half the radius."""
        return np.asarray(np.clip(2 - 2 * np.hypot(*self.mesh.points.T) / self.radius, 0, 1))

    def of_displacements(self) -> Array:
        """(mode, node, axis): K is the sum of these times the displacements, and the load terms."""
        found = np.zeros((2, *self.mesh.points.shape))
        for at in self._sampled:
            paired = self._pulled(at) - at.stress * at.slope[..., :1, None]
            paired[..., 0] += np.einsum("mcpij,cpj->mcpi", at.stress, at.slope)
            shares = np.einsum("mcpij,cpnj,cp->mcni", paired, at.gradients, at.volumes)
            np.add.at(found.swapaxes(0, 1), at.nodes, np.moveaxis(shares, 0, 2))
        return found * self._scale

    def thermal(self, strain: Array) -> Array:
        """The term for a thermal strain at the nodes, which in plane strain is (1 + ν)αΔT."""
        found = np.zeros(2)
        for at in self._sampled:
            mean, pulled = (np.einsum("mcpii->mcp", s) for s in (at.stress, self._pulled(at)))
            rise = np.einsum("cpn,cn->cp", at.gradients[..., 0], strain[at.nodes])
            local = strain[at.nodes] @ at.values.T
            terms = local * (mean * at.slope[..., 0] - pulled) + mean * rise * at.q
            found += (terms * at.volumes).sum(axis=(1, 2))
        return found * self._scale

    def body(self, force: Callable[[Indices, Array], Array]) -> Array:
        """The term for a force on each unit of volume, by cells and their (cell, point, axis)."""
        found = np.zeros(2)
        for at in self._sampled:
            acting = force(at.cells, at.values @ self.mesh.points[at.nodes])
            found -= np.einsum("cpi,mcpi,cp->m", acting, at.advance, at.q * at.volumes)
        return found * self._scale

    def faces(self, edges: Indices) -> OnFaces:
        """Points crowd towards the tip as squares do, which takes out the weights' singularity."""
        nodes = self.mesh.edges[edges]
        corners = self.mesh.points[nodes]
        upper = corners[:, 1, 0] > corners[:, 0, 0]
        spread, weights = gauss(_ON_A_FACE, 1)
        root = (spread[:, 0] + 1) / 2
        local = np.where(upper[:, None], 1 - 2 * root**2, 2 * root**2 - 1).reshape(-1, 1)
        values = shape_of(1, 3).values(local).reshape(len(edges), -1, 3)
        tangents = shape_of(1, 3).slopes(local).reshape(values.shape) @ corners
        points = values @ corners
        normals = tangents[..., ::-1] * [1, -1] * (2 * root * weights)[:, None]
        angle = np.broadcast_to(np.where(upper, np.pi, -np.pi)[:, None], points.shape[:2])
        advance = self._williams(np.linalg.norm(points, axis=-1), angle)[..., 0]
        return OnFaces(
            values, points, normals, -self._scale * advance * (values @ self.q[nodes, None])
        )

    @property
    def _scale(self) -> float:
        return self.material.plane_strain_modulus / 2

    def _pulled(self, at: _Sampled) -> Array:
        """What multiplies the strain in the first term."""
        return self.material.stress(at.advance[..., None] * at.slope[..., None, :])

    @cached_property
    def _sampled(self) -> list[_Sampled]:
        return list(self._blocks())

    def _blocks(self) -> Iterator[_Sampled]:
        first = 0
        for block in self.mesh.blocks:
            cells = np.flatnonzero(self.q[block].any(axis=1))
            nodes, element = block[cells], _element(block.shape[1])
            gradients, volumes = element.gradients(self.mesh.points[nodes])
            x, y = np.moveaxis(element.values @ self.mesh.points[nodes], -1, 0)
            field = self._williams(np.hypot(x, y), np.arctan2(y, x))
            q = (
                self.q[nodes] @ element.values.T,
                np.einsum("cpnj,cn->cpj", gradients, self.q[nodes]),
            )
            auxiliary = field[..., 0], self.material.stress(field)
            yield _Sampled(first + cells, nodes, element.values, gradients, volumes, *q, *auxiliary)
            first += len(block)

    def _williams(self, r: Array, angle: Array) -> Array:
        """The displacement gradients of unit KI and KII: (mode, ..., component, axis)."""
        poisson = self.material.poisson
        kappa, shear = 3 - 4 * poisson, self.material.modulus / (2 + 2 * poisson)
        step = 1e-20  # An imaginary one gives the derivative in the angle, with no rounding.
        turned = angle + step * 1j
        cos, sin, whole = np.cos(turned / 2), np.sin(turned / 2), np.cos(turned)
        opening = np.stack([cos * (kappa - whole), sin * (kappa - whole)], axis=-1)
        sliding = np.stack([sin * (kappa + 2 + whole), cos * (2 - kappa - whole)], axis=-1)
        shape = np.array([opening, sliding]) / (2 * shear * np.sqrt(2 * np.pi * r))[..., None]
        outward, around = shape.real / 2, shape.imag / step
        c, s = np.cos(angle)[..., None], np.sin(angle)[..., None]
        return np.stack([c * outward - s * around, s * outward + c * around], axis=-1)


@cache
def _element(count: int) -> Element:
    points, weights = gauss(_ORDER, 2)
    if count == 8:
        return sampled("quad8", count, points, weights)
    u, v = (points.T + 1) / 2
    return sampled("triangle6", count, np.column_stack([u * (1 - v), u * v]), weights * u / 4)

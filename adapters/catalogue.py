"""The geometries that a case file can name, by their `kind`."""

from typing import Annotated, TypeAlias

from pydantic import Field

from .fem.tables.geometries import FemBendSpecimen, FemCentre, FemEdge, FemSurface
from .fracture.elliptical_cracks import Corner, Embedded, Surface
from .fracture.own_geometries import FunctionGeometry, TableGeometry
from .fracture.specimens import BendSpecimen, CompactSpecimen
from .fracture.through_cracks import Centre, DoubleEdge, Edge, Hole

AnyGeometry: TypeAlias = Annotated[
    Centre
    | Edge
    | DoubleEdge
    | Hole
    | BendSpecimen
    | CompactSpecimen
    | Surface
    | Corner
    | Embedded
    | TableGeometry
    | FunctionGeometry
    | FemCentre
    | FemEdge
    | FemBendSpecimen
    | FemSurface,
    Field(discriminator="kind"),
]

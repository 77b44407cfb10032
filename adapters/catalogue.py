"""The geometries and growth laws that a case file can name."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated, TypeAlias

from .fem import tables
from .fracture import geometries
from .fracture.geometries import Geometry
from .fracture.growth import Law, laws, own_laws
from .named import Named, named_in
from .parts.kinds import deck_class, deck_classes

_MODULES = [
    import_module(found.name)
    for package in (geometries, tables)
    for found in iter_modules(package.__path__, f"{package.__name__}.")
]

GEOMETRIES = named_in(_MODULES, Geometry, "kind")
LAWS = named_in([laws, own_laws], Law, "law")

AnyGeometry: TypeAlias = Annotated[
    Geometry, Named("kind", GEOMETRIES, "geometries", (("deck", deck_class),), deck_classes)
]
AnyLaw: TypeAlias = Annotated[Law, Named("law", LAWS, "laws")]

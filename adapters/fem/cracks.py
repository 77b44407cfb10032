"""The geometries that have a finite-element model, and the ranges over which each is verified."""

from pathlib import PurePath
from typing import Annotated, TypeAlias, get_args

import numpy as np
from pydantic import BeforeValidator, ValidationInfo

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.validation import Source

from ..fracture.geometries import Geometry
from ..fracture.geometries.centre import Centre
from ..fracture.geometries.edge import Edge
from ..fracture.geometries.specimens import BendSpecimen
from ..fracture.geometries.surface import Surface
from ..fracture.optional import or_else
from ..fracture.samples import Flags, Real, Samples
from ..named import Named

REVISION = 1
"""Raise it with any change that moves K, so that stored runs and tables are not reused."""

PlaneCrack: TypeAlias = Centre | Edge | BendSpecimen
Crack: TypeAlias = PlaneCrack | Surface
AnyPlaneCrack: TypeAlias = Annotated[PlaneCrack, Named("kind", get_args(PlaneCrack))]
AnyCrack: TypeAlias = Annotated[Crack, Named("kind", get_args(Crack))]


def _beside_the_case(given: object, info: ValidationInfo) -> object:
    """A bare name is left for each worker's PATH."""
    if not isinstance(given, str | PurePath) or given == PurePath(given).name:
        return given
    return str((info.context or Source()).find(str(given)).absolute())


ProgramName: TypeAlias = Annotated[str, BeforeValidator(_beside_the_case)]


def refuse_unmeshed(crack: Geometry) -> None:
    """Refuse the keys of a handbook geometry for which a mesh has nothing."""
    for key in "profiles", "toe_to_toe":
        if getattr(crack, key, None) is not None:
            raise InputError(f"{key} is only for the handbook geometries, not for finite elements")


def unverified(crack: Crack, x: Samples, size: Array) -> Flags:
    """The ranges that the crack has left."""
    if isinstance(crack, Surface):
        a, c = size
        return {
            **_within("a/c", a / c, 0.4, 2),
            **_within("a/t", a / crack.thickness(x), 0.05, 0.5),
            **_within("2c/W", 2 * c / or_else(crack.width, x, np.inf), 0, 0.25),
        }
    flags = _within("2a/W" if isinstance(crack, Centre) else "a/W", crack.share(x, size), 0.01, 0.8)
    if isinstance(crack, BendSpecimen):
        return {**flags, **_within("S/W", crack.slenderness(x), 2.5, 8)}
    return flags


def _within(name: str, ratio: Real, low: float, high: float) -> Flags:
    outside = np.logical_or(ratio < low * (1 - 1e-6), ratio > high * (1 + 1e-6))
    warning = f"{name} is outside {low:g} to {high:g}, where the finite-element K is verified"
    return {warning: outside}

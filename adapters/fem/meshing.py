"""From a geometry's settings to its model."""

from collections.abc import Mapping
from dataclasses import replace

from ..fracture.geometries.centre import Centre
from ..fracture.geometries.specimens import BendSpecimen
from ..fracture.geometries.surface import Surface
from ..fracture.samples import one_sample
from . import plane, solid
from .cracks import Crack
from .model import Model
from .section import Section

_REFINED_SECTION = Section(behind=8, ahead=18, above=24, rings=8, side=6)
_REFINED_SWEEP = solid.Sweep(Section(behind=3, ahead=6, above=8, rings=4), 5, 5, widening=3)


def model_of(crack: Crack, x: Mapping[str, float], refined: bool = False) -> Model:
    """The mesh of one crack, in a part so long that its ends do not matter."""
    sample = one_sample(x)
    a, *rest = crack.initial(sample)[:, 0].tolist()
    if isinstance(crack, Surface):
        (c,), thickness = rest, crack.thickness(x)
        far = 10 * (c + thickness)
        width = far if crack.width is None else crack.width(x)
        sweep = _REFINED_SWEEP if refined else solid.SWEEP
        return solid.surface_crack(a, c, thickness, width, far, sweep)
    assert crack.width is not None
    width, section = crack.width(x), _REFINED_SECTION if refined else plane.SECTION
    if isinstance(crack, BendSpecimen):
        span = 4 * width if crack.span is None else crack.span(x)
        model = plane.bend_specimen(a, width, span, section)
        return replace(model, loads={"force": model.loads["force"] / crack.thickness(x)})
    build = plane.centre_crack if isinstance(crack, Centre) else plane.edge_crack
    return build(a, width, 4 * width, section)

"""Each geometry's sketch, keys, loads and range."""

import tomllib

from pydantic import TypeAdapter

from fracrel.charts.drawing import as_svg
from fracrel.reading.validation import Source
from fracrel_adapters.catalogue import AnyGeometry
from fracrel_adapters.fracture import sketches
from fracrel_adapters.fracture.samples import one_sample

from . import keys
from .markdown import paragraphs, prose

_PLATE = "a = 1, c = 2, thickness = 10, width = 100"
_AT_HOLE = "a = 1, c = 1, radius = 5, thickness = 6, width = 40"
_PIPE = "thickness = 20, inner_radius = 200"
EXAMPLES = {
    "centre": "a = 1, width = 100",
    "edge": "a = 1, width = 100",
    "double-edge": "a = 1, width = 100",
    "surface": _PLATE,
    "corner": _PLATE,
    "embedded": _PLATE,
    "hole": "a = 1, radius = 5, width = 40",
    "hole-corner": _AT_HOLE,
    "hole-bore": _AT_HOLE,
    "lug": "a = 1, radius = 5, width = 25",
    "lug-corner": _AT_HOLE,
    "bend-specimen": "a = 25, width = 50, thickness = 25",
    "compact-specimen": "a = 25, width = 50, thickness = 25",
    "axial-surface": f'a = 2, c = 5, {_PIPE}, face = "inside"',
    "axial-through": f"a = 20, {_PIPE}",
    "circumferential-surface": f'a = 2, c = 5, {_PIPE}, face = "inside"',
    "circumferential-through": f"a = 20, {_PIPE}",
}
"""The handbook geometries in the gallery's order. Their ranges are read from these examples."""

_FITS_THE_PAGE = '<svg style="max-width: 100%; height: auto"'
_FROM_A_TABLE = "It is that of its table or function, and a result warns of a crack beyond it."


def geometries():
    order = [*EXAMPLES, "table", "function", "deck"]
    by_kind = {}
    for name, definition in keys.geometries().items():
        by_kind.setdefault(definition["properties"]["kind"]["enum"][0], []).append(name)
    kinds = sorted(by_kind, key=lambda kind: order.index(kind) if kind in order else len(order))
    return paragraphs(*(_entry(kind, by_kind[kind]) for kind in kinds))


def ranges(kind):
    """The warnings that a geometry can give, each with the `solution` that it belongs to."""
    solution = keys.keys_of(type(example(kind)).__name__).get("solution")
    options = [{"solution": each} for each in solution["enum"]] if solution else [{}]
    found = {}
    for option in options:
        for text in _warnings(example(kind, **option)):
            found.setdefault(text, []).extend(option.values())
    return [
        text + (f" (`solution`: {', '.join(of)})" if 0 < len(of) < len(options) else "")
        for text, of in found.items()
    ]


def example(kind, **changes):
    table = tomllib.loads(_line(kind))["geometry"] | changes
    return TypeAdapter(AnyGeometry).validate_python(table, context=Source(system="mm-MPa"))


def _line(kind):
    return f'geometry = {{ kind = "{kind}", {EXAMPLES[kind]} }}'


def _warnings(geometry):
    x = one_sample({})
    size = geometry.initial(x)
    under = (*geometry.outside_under(x, size).values(), *geometry.outside_reference(x).values())
    return dict.fromkeys(text for flags in (geometry.outside(x, size), *under) for text in flags)


def _entry(kind, names):
    parts = [f"## {kind}"]
    if sketches.has(kind):
        svg = as_svg(sketches.of_kind(kind), kind).replace("<svg", _FITS_THE_PAGE, 1)
        parts.append(f"```{{raw}} html\n{svg}\n```")
    if kind in EXAMPLES:
        parts.append(f"```toml\n{_line(kind)}\n```")
    parts += [keys.target(name) + keys.body(name) for name in names]
    if loads := keys.geometries()[names[0]].get("x-loads"):
        parts += ["**Loads**", keys.rows({"properties": loads})]
    if kind not in EXAMPLES:
        parts += [f"**Range.** {_FROM_A_TABLE}"] if sketches.has(kind) else []
    elif warnings := ranges(kind):
        parts += ["**Range.** A result warns where:", "\n".join(f"- {prose(w)}" for w in warnings)]
    else:
        parts.append("**Range.** Any size, until the ligament is gone.")
    return paragraphs(*parts)

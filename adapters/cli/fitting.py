"""`fracrel fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from fracrel.cli.display import note, say
from fracrel.cli.options import Json
from fracrel.errors import InputError

if TYPE_CHECKING:
    from fracrel.arrays import Array

    from ..fracture.growth.paris_fit import Scatter

_KINDS = ("centre", "edge", "double-edge", "hole", "bend-specimen", "compact-specimen")


def fit(
    file: Annotated[Path, Argument(metavar="FILE", help="A table of specimen, cycles and a.")],
    load_range: Annotated[
        str, Option("--range", help='The range of stress or of force, such as "48 MPa".')
    ],
    geometry: Annotated[str, Option(help=f"One of {', '.join(_KINDS)}.")] = "centre",
    width: Annotated[str | None, Option(help="The full width; infinite if left out.")] = None,
    thickness: Annotated[str | None, Option(help="A specimen's thickness.")] = None,
    radius: Annotated[str | None, Option(help="The hole's radius.")] = None,
    unit: Annotated[str | None, Option(help="The unit of a, if its heading has none.")] = None,
    cycles_scale: Annotated[float, Option(help="1000 if the table counts kilocycles.")] = 1.0,
    initial: Annotated[str | None, Option(help="a at zero cycles, if it is not listed.")] = None,
    json: Json = False,
) -> None:
    """Fit Paris's law to measured a–N curves, and print its scatter as part of a case file."""
    import numpy as np

    from fracrel.reading.saving import strict_json
    from fracrel.reading.validation import Source, about, choose, validate

    from ..fracture.growth.paris_fit import Scatter, fit_curve
    from ..fracture.samples import masks
    from ..sif import Sif
    from .measurements import read_measurements

    if not 0 < cycles_scale < 1e12:
        raise InputError("--cycles-scale: must be above 0")
    kind = choose(geometry, _KINDS, "geometry")
    with about("--range"):
        driver, own = ("force", "MN") if "specimen" in kind else ("stress", "MPa")
        loading = {driver: f"{_quantity(load_range, own)!r} {own}"}
    sizes = {"width": width, "thickness": thickness, "radius": radius}
    shape = {"kind": kind, "a": "1 mm"}
    for key, text in sizes.items():
        with about(f"--{key}"):
            shape |= {} if text is None else {key: f"{_quantity(text, 'm')!r} m"}
    settings = {"geometry": shape, "loading": loading, "toughness": "1 MPa*m^0.5"}
    test = validate(Sif, settings, Source())
    with about("--initial"):
        start = None if initial is None else _quantity(initial, "m")

    def intensity(a: "Array") -> "Array":
        unit = test.geometry.unit_k({}, a[None], [driver])
        return np.ravel(unit[driver] * test.loading({})[driver])

    measured = read_measurements(file, kind, unit, cycles_scale, start)
    fits = {}
    warnings: dict[str, object] = {}
    for name, (cycles, a) in measured.curves.items():
        with about(f"{file}: specimen {name}"):
            if a.max() >= test.geometry.limits({})[0, 0]:
                raise InputError(f"a crack of {a.max() * 1e3:g} mm does not fit the geometry")
            fits[name] = fit_curve(cycles, a, intensity)
        warnings |= masks({"a": a}, test.geometry.outside({}, a[None]))
    scatter = Scatter.of(list(fits.values()))
    doubts = [*measured.doubts, *warnings, *scatter.doubts()]
    for doubt in doubts:
        note(f"warning: {doubt}")
    if json:
        each = {name: {"log10_c": one.log10_c, "m": one.m} for name, one in fits.items()}
        extra = {"specimens": each, "warnings": doubts, "toml": _block(scatter)}
        print(strict_json(vars(scatter) | extra))
    else:
        say(_block(scatter))


def _quantity(text: str, unit: str) -> float:
    from fracrel import units

    value, written = units.split(text)
    if written is None or value <= 0:
        raise InputError(
            f'expected a positive number with its unit, such as "{abs(value):g} {unit}"'
        )
    return value * units.factor(written, unit)


def _block(scatter: "Scatter") -> str:
    low, high = scatter.dk_range
    lines = [
        f"# Paris's law from {scatter.count} specimen(s), for dK of {low:.3g} to {high:.3g} "
        "MPa*m^0.5 at their stress ratio.",
        "[variables]",
    ]
    for name, key in ("log10_C", "log10_c"), ("m", "m"):
        mean, std = scatter.mean[key], scatter.std[key]
        random = f'{{ dist = "normal", mean = {mean:.7g}, std = {std:.7g} }}'
        lines.append(f"{name} = {random if std else format(mean, '.7g')}")
    if scatter.correlation is not None:
        lines += ["", "[correlation]", f"log10_C.m = {scatter.correlation:.8f}"]
    lines += ["", "[solver.growth]", 'law = "paris"', 'log10_c = "log10_C"', 'm = "m"']
    return "\n".join([*lines, 'rate_unit = "m/cycle"', 'k_unit = "MPa*m^0.5"'])

"""The results that CalculiX writes: their names and their components."""

import numpy as np

from fracrel.arrays import Array

from ...command.errors import Unreadable
from ..results import Block

# The labels that a deck asks with, and the headings that they get in .dat and in .frd.
_HEADINGS = {
    "U": ("displacements", "disp"),
    "V": ("velocities", "velo"),
    "RF": ("forces", "forc"),
    "NT": ("temperatures", "ndtemp"),
    "RFL": ("heat generation", "rfl"),
    "PN": ("network pressures",),
    "MF": ("mass flows", "maflow"),
    "S": ("stresses", "stress"),
    "E": ("strains", "tostrain"),
    "ME": ("mechanical strains", "mestrain"),
    "PEEQ": ("equivalent plastic strain", "pe"),
    "CEEQ": ("equivalent plastic strain", "pe"),
    "ENER": ("internal energy density", "ener"),
    "SDV": ("internal state variables", "sdv"),
    "HFL": ("heat flux", "flux"),
    "COORD": ("global coordinates",),
    "ELSE": ("internal energy",),
    "ELKE": ("kinetic energy",),
    "EVOL": ("volume",),
    "EMAS": ("mass",),
    "EBHE": ("body heating",),
    "CENT": ("centrifugal force",),
    "CDIS": ("relative contact displacement", "contact"),
    "CSTR": ("contact stress", "contact"),
    "CELS": ("contact print energy", "cels"),
    "CNUM": ("total number of contact elements",),
    "CF": ("total surface force",),
    "CFN": ("total normal surface force",),
    "CFS": ("total shear surface force",),
    "SOF": ("total surface force",),
    "SOM": ("moment about the origin",),
    "SOAREA": ("area",),
    "FLUX": ("total surface flux", "flux"),
    "ZZS": ("zzstr",),
    "ERR": ("error",),
}
_OTHER_NAMES = {
    "section force": "SOF",
    "section moment": "SOM",
    "heat flux": "HFL",
    "natural frequency": "frequency",
}

FORCES = ("forces", "total force", "forc")
PURE_NUMBERS = ("buckling factor", "strains", "mechanical strains", "equivalent plastic strain")
_INVARIANTS = ("magnitude", "mises", "max-principal", "mid-principal", "min-principal", "tresca")


def headings(result: str) -> tuple[str, ...]:
    """What a result may be called in either file."""
    name = " ".join(result.lower().split())
    name = _OTHER_NAMES.get(name, name)
    return _HEADINGS.get(name.upper(), (name,))


def is_invariant(component: object) -> bool:
    """Whether a component is the same in all axes."""
    return component is None or str(component).lower() in _INVARIANTS


def column(block: Block, wanted: int | str | None) -> Array:
    """One component of each row."""
    values = block.values
    columns: dict[str, Array] = {str(n + 1): column for n, column in enumerate(values.T)}
    columns |= dict(zip(block.components, values.T, strict=False))
    if values.shape[1] == 3 or block.components[3:] == ("rx", "ry", "rz"):
        columns |= dict(zip("xyz", values.T, strict=False))
        columns["magnitude"] = np.linalg.norm(values[:, :3], axis=1)
    elif len(block.components) == 6:
        columns |= _tensor_parts(block)
    if wanted is None and (values.shape[1] == 1 or block.name == "mass"):
        return values[:, 0]
    if (name := str(wanted).lower()) not in columns:
        cause = "needs a component" if wanted is None else f"has no component '{wanted}'"
        raise Unreadable(f"{block.name} {cause}; choose from: {', '.join(columns)}")
    return columns[name]


def _tensor_parts(block: Block) -> dict[str, Array]:
    """By the axes in each column's name, since .dat and .frd order the shears differently."""
    pairs = [name[-2:] for name in block.components]
    if set("".join(pairs)) != set("xyz"):
        return {}
    parts = dict(zip(pairs, block.values.T, strict=True))
    parts |= {pair[::-1]: column for pair, column in parts.items()}
    tensor = np.array([[parts[i + j] for j in "xyz"] for i in "xyz"]).T
    low, middle, high = np.linalg.eigvalsh(tensor).T
    parts |= {"max-principal": high, "mid-principal": middle, "min-principal": low}
    if block.components[0].startswith("s"):
        parts["tresca"] = high - low
        parts["mises"] = np.sqrt(
            ((high - middle) ** 2 + (middle - low) ** 2 + (high - low) ** 2) / 2
        )
    return parts

"""What the crack adapters report."""

UNITS = {
    **dict.fromkeys(("K", "K_a", "K_c", "K_front"), "MPa*m^0.5"),
    **dict.fromkeys(("Lr", "Kr", "margin", "through_margin", "disagreement"), ""),
    "a": "m",
    "c": "m",
    "life": "cycle",
    "angle": "degree",
}
"""The unit of each output that is a quantity."""

FRACTURE_ONLY = {"failure mode": "fracture", "plastic collapse": "not checked"}
"""How a model that only compares K with the toughness describes itself."""

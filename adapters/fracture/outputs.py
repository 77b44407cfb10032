"""The outputs that the crack adapters give."""

UNITS = {
    **dict.fromkeys(("K", "K_a", "K_c", "K_front"), "MPa*m^0.5"),
    **dict.fromkeys(("Lr", "Kr", "margin", "disagreement"), ""),
    "a": "m",
    "c": "m",
    "life": "cycle",
    "angle": "degree",
}
"""The unit of each that is a quantity."""

"""Okabe and Ito's colours. Shapes and dashes repeat what they say, for a monochrome print."""

BLUE, RED, GREY, INK = "#0072b2", "#d55e00", "#8a939e", "#1c2430"
COLOURS = (BLUE, RED, "#009e73", "#cc79a7", "#e69f00", "#56b4e9")

"""Fracture mechanics, vectorised over samples, in m, MPa, MPa√m and MN.

The equations, their sources and their ranges are in docs/theory/fracture-formulas.md.
"""

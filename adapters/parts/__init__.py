"""Cracks in the analyst's own finite-element parts."""

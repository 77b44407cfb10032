"""Cheap stand-ins for a solver, fitted to its runs."""

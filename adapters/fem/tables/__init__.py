"""Geometries whose factors come from a table of finite-element solves."""

"""Failure assessment diagrams."""

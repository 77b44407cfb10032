"""Crack growth laws, retardation, and fitting a law to tests."""

"""Crack studies to start from."""

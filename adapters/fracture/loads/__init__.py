"""Loads: one state of load, spectra, and the counting of histories."""

"""The tables in CalculiX's .dat and .frd files, each with its place in the analysis."""

from .block import Block
from .dat import read_dat
from .frd import read_frd, read_frd_mesh

__all__ = ["Block", "read_dat", "read_frd", "read_frd_mesh"]

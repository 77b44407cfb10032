"""Commands about cracks, which the command line finds through entry points."""

from .fitting import fit
from .one_life import life

__all__ = ["fit", "life"]

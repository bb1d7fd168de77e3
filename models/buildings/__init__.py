"""The most likely buildings on a block: one height for each site, within bounds on the total floor area."""

from .generator import generate
from .instance import Buildings, score
from .readers import read

__all__ = ["Buildings", "generate", "read", "score"]

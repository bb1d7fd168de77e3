"""The most likely buildings on a block: one height for each site, within bounds on the total floor area."""

from .instance import Buildings, score

__all__ = ["Buildings", "score"]

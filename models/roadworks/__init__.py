"""Road works: order all works, under a yearly budget, so that the travel time saved per unit of cost is greatest."""

from .instance import Network, RoadWorks
from .scorer import score

__all__ = ["Network", "RoadWorks", "score"]

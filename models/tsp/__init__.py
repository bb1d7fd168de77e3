"""The travelling salesman problem: the shortest round trip that visits every city once."""

from .generator import generate
from .instance import TSP, score
from .readers import read

__all__ = ["TSP", "generate", "read", "score"]

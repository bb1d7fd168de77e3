"""The travelling salesman problem: the shortest round trip that visits every city once."""

from .instance import TSP, score

__all__ = ["TSP", "score"]

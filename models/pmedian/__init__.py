"""The p-median problem: open p sites so that the weighted cost from each client to its nearest one is least."""

from .instance import PMedian, score

__all__ = ["PMedian", "score"]

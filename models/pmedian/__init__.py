"""The p-median problem: open p sites so that the weighted cost from each client to its nearest one is least."""

from .generator import generate
from .instance import PMedian, score
from .readers import read

__all__ = ["PMedian", "generate", "read", "score"]

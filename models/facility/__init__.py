"""Facility location: open sites with capacities and opening costs, and serve each client whole from one of them."""

from .instance import Facility, score

__all__ = ["Facility", "score"]

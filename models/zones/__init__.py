"""Zones for car parks: choose p zones of a line or a grid so that they attract the most demand."""

from .instance import Zones, score

__all__ = ["Zones", "score"]

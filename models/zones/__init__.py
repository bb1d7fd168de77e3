"""Zones for car parks: choose p zones of a line or a grid so that they attract the most demand."""

from .generator import generate
from .instance import Zones, score
from .readers import read

__all__ = ["Zones", "generate", "read", "score"]

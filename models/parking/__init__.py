"""Delivery rounds with parking: choose the lots and their order so that driving plus walking is least."""

from .generator import generate
from .instance import Parking, score
from .readers import read

__all__ = ["Parking", "generate", "read", "score"]

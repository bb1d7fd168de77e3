"""Delivery rounds with parking: choose the lots and their order so that driving plus walking is least."""

from .instance import Parking, score

__all__ = ["Parking", "score"]

"""Bus stops: choose which candidates the routes serve, for short journeys, even spacing and many riders."""

from .generator import generate, small_town
from .instance import Line, Rules, Town, Vehicle, measure, score
from .readers import read

__all__ = ["Line", "Rules", "Town", "Vehicle", "generate", "measure", "read", "score", "small_town"]

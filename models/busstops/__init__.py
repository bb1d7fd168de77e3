"""Bus stops: choose which candidates the routes serve, for short journeys, even spacing and many riders."""

from .instance import Line, Operator, Rules, Town, Vehicle, measure, score

__all__ = ["Line", "Operator", "Rules", "Town", "Vehicle", "measure", "score"]

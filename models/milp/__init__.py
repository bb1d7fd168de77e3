"""One adapter from PuLP 3.3 and 4 to CBC and HiGHS."""

from .adapter import MilpSettings, Solved, new_model, require_room, solve_model

__all__ = ["MilpSettings", "Solved", "new_model", "require_room", "solve_model"]

"""What each problem is and how its optimum is proven, with the small protocols that every solver shares."""

from .budget import Budget
from .errors import InputError, InvalidSolution
from .outcome import Outcome
from .problem import Problem
from .settings import Settings

__all__ = ["Budget", "InputError", "InvalidSolution", "Outcome", "Problem", "Settings"]

"""What each problem is and how its optimum is proven, with the small protocols that every solver shares."""

from typing import TYPE_CHECKING, Any

from .budget import Budget
from .errors import InputError, InvalidSolution
from .outcome import Outcome
from .problem import Problem
from .settings import Settings

if TYPE_CHECKING:
    from .milp.adapter import from_pulp

__all__ = ["Budget", "InputError", "InvalidSolution", "Outcome", "Problem", "Settings", "from_pulp"]


def __getattr__(name: str) -> Any:
    """PuLP and HiGHS load only for those who need them."""
    if name != "from_pulp":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .milp.adapter import from_pulp

    return from_pulp

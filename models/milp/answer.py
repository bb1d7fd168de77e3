"""What a back end says about a minimisation."""

from collections.abc import Callable
from typing import NamedTuple

from ..arrays import Floats


class Answer(NamedTuple):
    """The best columns found, a lower bound, and whether the search was complete.

    A complete search without columns says that the model is infeasible, and its bound is infinite.
    """

    values: Floats | None = None
    bound: float = -float("inf")
    complete: bool = False
    note: str = ""
    objective: float = float("inf")
    """What a back end says of a solution that it has not handed over yet."""


BACKEND_NAMES = {"cbc": "CBC", "highs": "HiGHS"}
HANDED_OVER = "so HiGHS solved the model"
INFEASIBLE = Answer(bound=float("inf"), complete=True)
Listener = Callable[[Answer], object]
"""Hears of solutions and bounds while a back end is still running."""

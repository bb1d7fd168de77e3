"""What a back end says about a minimisation."""

from typing import NamedTuple

from ..arrays import Floats


class Answer(NamedTuple):
    """The best columns found, a lower bound, and whether the search was complete."""

    values: Floats | None = None
    bound: float | None = None
    complete: bool = False
    note: str = ""

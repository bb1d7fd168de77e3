"""The operator's options, which apply to a town from any source."""

from dataclasses import replace

from pydantic import Field

from ..arrays import LARGEST_NUMBER
from ..errors import InputError
from ..settings import Settings
from .instance import Operator, Town


class OperatorOptions(Settings):
    ticket: float | None = Field(default=None, ge=0, le=LARGEST_NUMBER, description="What each rider pays")
    running_cost: float | None = Field(default=None, ge=0, le=LARGEST_NUMBER, description="For a second of a route")
    min_profit: float | None = Field(default=None, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)


def with_operator(town: Town, options: OperatorOptions) -> Town:
    if options.ticket is None and options.running_cost is None:
        if options.min_profit is not None:
            raise InputError("there is no profit to hold to --min-profit; give --ticket and --running-cost")
        return town
    return replace(town, operator=Operator(options.ticket or 0.0, options.running_cost or 0.0, options.min_profit))

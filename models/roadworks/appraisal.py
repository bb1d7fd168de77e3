"""The solvers' view of the objective, with each state of the network assigned once. Sets of works are bit masks."""

import math
from collections.abc import Iterable

import numpy as np

from ..arrays import Flags
from .equilibrium import equilibrium_time
from .incremental import incremental_time
from .instance import BEFORE, DURING, NO_WORK, RoadWorks
from .routing import roads_of

MOST_STATES = 10**6
"""The cache is emptied at this size."""
INFEASIBLE = -1e200
"""The value of a plan for each fault in it: far below any ratio, yet fewer faults are better."""


class Appraiser:
    """Values states and orders. Each run makes its own, so that no run profits from an earlier one."""

    def __init__(self, instance: RoadWorks) -> None:
        self.instance, self.everything = instance, (1 << instance.works) - 1
        self.costs = [
            (instance.base_costs + year * instance.cost_slopes).tolist() for year in range(instance.works + 1)
        ]
        """By year, counted from 1, and work."""
        self.gains: dict[tuple[int, int], float] = {}
        """By the works finished and the works under way."""
        self.assignments = 0
        self._roads, self._links = roads_of(instance.network), np.arange(len(instance.work_on))
        disturbed = (instance.curves[DURING] != instance.curves[BEFORE]).any(axis=1)
        self._disturbing = sum(1 << work for work in set(instance.work_on[disturbed].tolist()) - {NO_WORK})
        self._untouched = self.travel_time(0, 0)

    def flags(self, works: Iterable[int]) -> Flags:
        """One row of 0 and 1 for each mask. A last column of 0 stands for NO_WORK."""
        width = self.instance.works // 8 + 1
        packed = np.frombuffer(b"".join([mask.to_bytes(width, "little") for mask in works]), np.uint8)
        return np.unpackbits(packed.reshape(-1, width), axis=1, count=self.instance.works + 1, bitorder="little")

    def travel_time(self, finished: int, under_way: int) -> float:
        instance, flags = self.instance, self.flags((finished, under_way))
        stages = (2 * flags[0] + flags[1])[instance.work_on]
        curves = instance.curves[stages, self._links]
        self.assignments += 1
        if instance.assignment == "equilibrium":
            return equilibrium_time(self._roads, curves, instance.gap)
        return incremental_time(self._roads, curves, instance.slices)

    def gain(self, finished: int, under_way: int) -> float:
        """One year's gain, or minus infinity if some trips are cut off."""
        state = finished, under_way & self._disturbing  # Building a new road changes nothing until it opens.
        gain = self.gains.get(state)
        if gain is None:
            if len(self.gains) >= MOST_STATES:
                self.gains.clear()
            saved = self._untouched - self.travel_time(*state)
            gain = self.gains[state] = self.instance.days * self.instance.value_of_time * saved
        return gain

    def later_gains(self, years: int) -> float:
        """What the finished network earns after a plan of so many years."""
        left = self.instance.horizon - years
        return left * self.gain(self.everything, 0) if left else 0.0

    def ratio(self, order: list[int]) -> float:
        """The objective, or INFEASIBLE times the number of works left over or of years with trips cut off."""
        limit, prices, years, spent, cost = self.instance.spending_limit, self.costs[0], [], math.inf, 0.0
        for place, work in enumerate(order):
            if spent + prices[work] > limit:
                years.append(0)
                prices, spent = self.costs[len(years)], 0.0
                if len(years) > self.instance.horizon or prices[work] > limit:
                    return INFEASIBLE * (len(order) - place)
            years[-1] |= 1 << work
            spent, cost = spent + prices[work], cost + prices[work]
        finished, gains = 0, []
        for works in years:
            gains.append(self.gain(finished, works))
            finished |= works
        gains.append(self.later_gains(len(years)))
        return INFEASIBLE * gains.count(-math.inf) if -math.inf in gains else sum(gains) / cost

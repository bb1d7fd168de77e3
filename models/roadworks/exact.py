"""The optimum by dynamic programming over the sets of finished works, inside Dinkelbach's method (1967).

A year's gain and cost depend only on what is finished, the year and its works. So for a trial ratio L the programme
finds the plan with the greatest benefit - L * cost, and if that plan's ratio is not above L, no plan's is.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from numpy.random import Generator

from ..budget import Budget
from ..outcome import Outcome
from .appraisal import INFEASIBLE, MOST_STATES, Appraiser
from .instance import RoadWorks

_MARGIN = 1e-11
"""The trial ratio lies this share above the best, so that rounding cannot let the best plan hide a better one."""
_TOO_LARGE = f"a proof needs more than {MOST_STATES:,} states of the network; memetic should find a better plan"


class Plan(NamedTuple):
    surplus: float
    """Benefit minus the trial ratio times cost."""
    order: tuple[int, ...]


class _Stopped(Exception):
    """The programme ran out of time or room."""


def solve(instance: RoadWorks, rng: Generator, budget: Budget) -> Outcome:
    appraiser = Appraiser(instance)
    best, ratio = _starting_plan(appraiser, budget)
    if 2**instance.works > MOST_STATES:
        return Outcome(best, note=_TOO_LARGE)
    bound = None
    while True:
        trial = 0.0 if best is None else ratio + _MARGIN * abs(ratio)
        try:
            plan = best_plan(appraiser, trial, budget)
        except _Stopped as reason:
            return Outcome(best, bound, note=str(reason))
        if plan is None:
            return Outcome(proven=True, note="every order breaks the budget or the horizon, or cuts off some trips")
        found = appraiser.ratio(list(plan.order))
        if best is not None and found <= trial:
            return Outcome(best, ratio, proven=True)
        best, ratio = list(plan.order), found
        budget.report(ratio, best)
        # No plan has a greater surplus, and none costs less than all works do in year 1.
        bound = max(ratio, trial + max(0.0, plan.surplus) / sum(appraiser.costs[1]))
        budget.report_bound(bound)


def _starting_plan(appraiser: Appraiser, budget: Budget) -> tuple[list[int] | None, float]:
    """The better of the input's order and the works by their own gain per cost, if either is feasible."""
    works = list(range(appraiser.instance.works))
    merits = [
        0.0 if budget.out_of_time() else appraiser.gain(1 << work, 0) / appraiser.costs[1][work] for work in works
    ]
    ratio, order = max((appraiser.ratio(order), order) for order in (works, sorted(works, key=lambda w: -merits[w])))
    if ratio <= INFEASIBLE:
        return None, ratio
    budget.report(ratio, order)
    return order, ratio


def best_plan(appraiser: Appraiser, trial: float, budget: Budget) -> Plan | None:
    """The plan with the greatest surplus, or None if none is feasible.

    A year's states are the finished works and the openers: the other works that did not fit into the year before.
    Each year must start with an opener, which admits exactly the plans that decoding can produce.
    """
    instance, everything = appraiser.instance, appraiser.everything
    states: dict[int, dict[int, Plan]] = {0: {everything: Plan(0.0, ())}}
    best = None
    for year in range(1, min(instance.horizon, instance.works) + 1):
        following: dict[int, dict[int, Plan]] = {}
        for finished, plans in states.items():
            left = [work for work in range(instance.works) if not finished >> work & 1]
            for works, cost, openers in _years(left, appraiser.costs[year], instance.spending_limit, budget):
                allowed = [(plan, works & first) for first, plan in plans.items() if works & first]
                if not allowed:
                    continue
                if appraiser.assignments >= MOST_STATES:
                    raise _Stopped(_TOO_LARGE)
                earlier, first = max(allowed)
                surplus = earlier.surplus + appraiser.gain(finished, works) - trial * cost
                if surplus == -math.inf:
                    continue
                rivals = following.setdefault(finished | works, {})
                if openers not in rivals or surplus > rivals[openers].surplus:
                    members = sorted((work for work in left if works >> work & 1), key=lambda w: not first >> w & 1)
                    rivals[openers] = Plan(surplus, (*earlier.order, *members))
        for plan in following.pop(everything, {}).values():
            surplus = plan.surplus + appraiser.later_gains(year)
            if surplus > (-math.inf if best is None else best.surplus):
                best = Plan(surplus, plan.order)
        states = following
    return best


def _years(left: list[int], prices: list[float], limit: float, budget: Budget) -> Iterator[tuple[int, float, int]]:
    """Works, cost and openers of each affordable set that can be a year: it takes all works, or leaves an opener."""
    pending = [(0, 0.0, 0)]
    while pending:
        if budget.out_of_time():
            raise _Stopped("the time limit came before the proof")
        works, cost, start = pending.pop()
        openers = 0
        for place, work in enumerate(left):
            if cost + prices[work] > limit:
                openers |= 1 << work & ~works
            elif place >= start:
                pending.append((works | 1 << work, cost + prices[work], place + 1))
        if works and (openers or works.bit_count() == len(left)):
            yield works, cost, openers

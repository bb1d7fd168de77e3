"""The optimum by dynamic programming over the sets of finished works, inside Dinkelbach's method (1967).

A year's gain and cost depend only on what is finished, the year and its works. So for a trial ratio L the programme
finds the plan with the greatest benefit - L * cost, and if that plan's ratio is not above L, no plan's is.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from numpy.random import Generator

from ..budget import Budget, OutOfTime
from ..outcome import Outcome
from .appraisal import INFEASIBLE, MOST_STATES, Appraiser
from .bounds import bounds
from .instance import RoadWorks

_MARGIN = 1e-11
"""The trial ratio lies this share above the best, so that rounding cannot let the best plan hide a better one."""
_ROUTINGS_WITHOUT_A_LIMIT = 2000
_TOO_LARGE = f"a proof needs more than {MOST_STATES:,} states of the network; memetic should find a better plan"


class Plan(NamedTuple):
    surplus: float
    """Benefit minus the trial ratio times cost."""
    order: tuple[int, ...]


_States = dict[tuple[int, float], dict[int, Plan]]


class _Stopped(Exception):
    """The programme ran out of time or room."""


def solve(instance: RoadWorks, rng: Generator, budget: Budget) -> Outcome:
    """Where the programme cannot finish, the rest of the time goes to the bound from prices."""
    appraiser = Appraiser(instance, budget)
    outcome = Outcome(note=_TOO_LARGE)
    try:
        _try_simple_orders(appraiser, budget)
        if 2**instance.works <= MOST_STATES:
            outcome = _by_dinkelbach(appraiser, budget, budget.part(0.9))
    except OutOfTime:
        outcome = Outcome(note="the time limit came before the proof")
    if outcome.proven:
        return outcome
    appraiser.budget, bound = None, math.inf if outcome.bound is None else outcome.bound
    for own in itertools.islice(bounds(appraiser), None if budget.time_limit else _ROUTINGS_WITHOUT_A_LIMIT):
        budget.report_bound(bound := min(bound, own))
        if budget.out_of_time():
            break
    return Outcome(appraiser.best[1] or appraiser.guessed_order(), bound, note=outcome.note)


def _by_dinkelbach(appraiser: Appraiser, budget: Budget, own: Budget) -> Outcome:
    bound = None
    while True:
        ratio, best = appraiser.best
        trial = 0.0 if best is None else ratio + _MARGIN * abs(ratio)
        try:
            plan = best_plan(appraiser, trial, own)
        except _Stopped as reason:
            return Outcome(best, bound, note=str(reason))
        if plan is None:
            return Outcome(proven=True, note="every order breaks the budget or the horizon, or cuts off some trips")
        found = appraiser.ratio(list(plan.order))
        if best is not None and found <= trial:
            return Outcome(best, ratio, proven=True)
        if found <= INFEASIBLE:
            return Outcome(best, bound, note="rounding decides whether the best plan is within the budget")
        budget.report(found, list(plan.order))
        # No plan has a greater surplus, and none costs less than all works do in year 1.
        bound = max(found, trial + max(0.0, plan.surplus) / sum(appraiser.costs[1]))
        budget.report_bound(bound)


def _try_simple_orders(appraiser: Appraiser, budget: Budget) -> None:
    """The guessed order, the input's, and the works by their own gain per cost, for up to half of the time."""
    works, own = list(range(appraiser.instance.works)), budget.part(0.5)

    def orders() -> Iterator[list[int]]:
        yield appraiser.guessed_order() or works
        yield works
        yield sorted(works, key=lambda work: -appraiser.gain(1 << work, 0) / appraiser.costs[1][work])

    appraiser.budget = own
    with contextlib.suppress(OutOfTime):
        for order in orders():
            if (ratio := appraiser.ratio(order)) > INFEASIBLE:
                budget.report(ratio, order)
    appraiser.budget = budget


def best_plan(appraiser: Appraiser, trial: float, budget: Budget) -> Plan | None:
    """The plan with the greatest surplus, or None if none is feasible.

    A year's states are the finished works, what it may spend, and the openers: the works that did not fit the last.
    Each year must start with an opener, which admits exactly the plans that decoding can produce.
    """
    instance, everything = appraiser.instance, appraiser.everything
    states: _States = {(0, instance.spending_limit): {everything: Plan(0.0, ())}}
    best = None
    for year in range(1, min(instance.horizon, instance.works) + 1):
        following: _States = {}
        for (finished, limit), plans in states.items():
            left = [work for work in range(instance.works) if not finished >> work & 1]
            for works, cost, openers in _years(left, appraiser.costs[year], limit, budget):
                allowed = [(plan, works & first) for first, plan in plans.items() if works & first]
                if not allowed:
                    continue
                if max(appraiser.assignments, len(following)) >= MOST_STATES:
                    raise _Stopped(_TOO_LARGE)
                earlier, first = max(allowed)
                surplus = earlier.surplus + appraiser.gain(finished, works) - trial * cost
                if surplus == -math.inf:
                    continue
                rivals = following.setdefault((finished | works, _next_limit(instance, limit, cost)), {})
                if openers not in rivals or surplus > rivals[openers].surplus:
                    members = sorted((work for work in left if works >> work & 1), key=lambda w: not first >> w & 1)
                    rivals[openers] = Plan(surplus, (*earlier.order, *members))
        complete = [following.pop(state) for state in list(following) if state[0] == everything]
        for plan in (plan for plans in complete for plan in plans.values()):
            surplus = plan.surplus + appraiser.later_gains(year)
            if surplus > (-math.inf if best is None else best.surplus):
                best = Plan(surplus, plan.order)
        states = following
    return best


def _next_limit(instance: RoadWorks, limit: float, spent: float) -> float:
    """Rounded well within the budget's own room, so that the order of a sum makes no new state."""
    if not instance.carry_over:
        return limit
    return instance.budget * round(instance.limit_after(limit, spent) / instance.budget, 13)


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

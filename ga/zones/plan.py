"""A set of zones with lots, priced as lots come and go."""

from typing import NamedTuple

import numpy as np

from ...models.arrays import Flags, Ints
from ...models.runtime.compiled import tight_kernel
from ...models.zones.terms import Terms


class Plan(NamedTuple):
    built: Flags
    touching: Ints
    """How many lots lie around each zone."""


def empty_plan(terms: Terms) -> Plan:
    return Plan(np.zeros(len(terms.own), dtype=np.bool_), np.zeros(len(terms.own), dtype=np.int64))


@tight_kernel
def worth(terms: Terms, plan: Plan, zone: int) -> float:
    """The plan's value with a lot in `zone`, less its value without."""
    value = terms.own[zone] - (terms.reached[zone] if plan.touching[zone] else 0.0)
    for other in terms.neighbours[zone]:
        if other >= 0 and plan.built[other]:
            value += terms.paired[zone] + terms.paired[other]
        elif other >= 0 and plan.touching[other] == plan.built[zone]:
            value += terms.reached[other]
    return float(value)


@tight_kernel
def toggle(terms: Terms, plan: Plan, zone: int) -> None:
    plan.built[zone] = not plan.built[zone]
    for other in terms.neighbours[zone]:
        if other >= 0:
            plan.touching[other] += 1 if plan.built[zone] else -1


@tight_kernel
def value_of(terms: Terms, empty: Plan, zones: Ints) -> float:
    """The value of lots in `zones`, counting a repeated zone once. Leaves the plan empty again."""
    value = 0.0
    for zone in zones:
        if not empty.built[zone]:
            value += worth(terms, empty, zone)
            toggle(terms, empty, zone)
    for zone in zones:
        if empty.built[zone]:
            toggle(terms, empty, zone)
    return value

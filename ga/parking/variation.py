"""Crossover and mutation on lots and order together."""

import numpy as np
from numpy.random import Generator

from ...models.arrays import Ints
from ...models.parking import Parking
from ...models.parking.instance import DEPOT
from ...models.runtime.compiled import tight_kernel
from ..loops.evolution import Individual
from ..operators.draws import below
from .choice import Prices, descend, new_prices
from .route import Route, Town, adopt, after, copy_run, exchange, new_route, total_cost, town_of


class RouteBreeder:
    """An individual's genes are a route that starts at the depot."""

    def __init__(self, instance: Parking, rng: Generator, grafts: int, kicks: int) -> None:
        stops = instance.lots + 1
        self.town, self.route, self.prices = town_of(instance), new_route(stops), new_prices(stops)
        self.saved, self.rng, self.grafts, self.kicks = np.zeros(stops, dtype=np.int64), rng, grafts, kicks

    def found(self) -> Individual:
        count = self.rng.integers(self.town.fewest, self.town.most, endpoint=True)
        return self.through(1 + self.rng.choice(len(self.saved) - 1, count, replace=False))

    def through(self, lots: Ints) -> Individual:
        """The local optimum reached from inserting `lots` one by one."""
        _build(self.town, self.route, lots)
        return self._individual(descend(self.town, self.route, self.prices))

    def breed(self, parent: Individual, donor: Individual | None) -> Individual:
        grafts = 0 if donor is None else self.grafts
        adopt(self.town, self.route, parent.genes, len(parent.genes))
        arguments = (donor or parent).genes, grafts, self.grafts + self.kicks
        child = self._individual(_vary(self.town, self.route, self.prices, self.saved, self.rng, *arguments))
        # Summed from another first stop, the same route may differ in its last digit.
        return child if child.cost < parent.cost * (1 - 1e-12) else child._replace(cost=parent.cost)

    def _individual(self, total: float) -> Individual:
        genes = np.roll(self.route.stops[: self.route.size[0]], -self.route.place[DEPOT])
        return Individual(total, genes, total < self.town.penalty)


@tight_kernel
def _vary(
    town: Town, route: Route, prices: Prices, saved: Ints, rng: Generator, donor: Ints, grafts: int, trials: int
) -> float:
    """Try grafts and then kicks, each followed by a descent and kept unless it is worse."""
    total, size, kept = total_cost(town, route), 0, True
    for trial in range(trials):
        if kept:
            size = int(route.size[0])
            for place in range(size):
                saved[place] = route.stops[place]
        route.unsettled[:] = False
        if trial < grafts:
            graft(town, route, rng, donor)
        else:
            kick(town, route, rng)
        varied = descend(town, route, prices)
        kept = varied <= total
        if kept:
            total = varied
        else:
            adopt(town, route, saved, size)
    return total


@tight_kernel
def _build(town: Town, route: Route, lots: Ints) -> None:
    route.spare[0] = DEPOT
    adopt(town, route, route.spare, 1)
    for place in range(len(lots)):
        _insert_run(town, route, lots[place : place + 1])


@tight_kernel
def _insert_run(town: Town, route: Route, run: Ints) -> None:
    """Put stops that are off the route on it, as one piece, where and in whichever direction that costs least."""
    drive, turning = town.drive, 0.0
    for place in range(1, len(run)):
        turning += drive[run[place], run[place - 1]] - drive[run[place - 1], run[place]]
    least, behind, reverse = np.inf, DEPOT, False
    for head in route.stops[: route.size[0]]:
        tail = after(route, head)
        for turned in (False, True):
            first, last = (run[-1], run[0]) if turned else (run[0], run[-1])
            detour = drive[head, first] + drive[last, tail] - drive[head, tail] + turned * turning
            if detour < least:
                least, behind, reverse = detour, head, turned
    filled = copy_run(route, after(route, behind), behind, False, 0)
    for place in range(len(run)):
        route.spare[filled + place] = run[len(run) - 1 - place if reverse else place]
    adopt(town, route, route.spare, filled + len(run))


@tight_kernel
def _clear_district(town: Town, route: Route, centre: int, radius: float) -> None:
    size = 0
    for stop in route.stops[: route.size[0]]:
        if stop == DEPOT or town.drive[centre, stop] > radius:
            route.spare[size] = stop
            size += 1
    adopt(town, route, route.spare, size)


@tight_kernel
def graft(town: Town, route: Route, rng: Generator, donor: Ints) -> None:
    """Crossover: within a district around a place where the two differ, take the donor's lots and its runs of them."""
    start = below(rng, len(donor))
    centre = donor[start]
    for step in range(len(donor)):
        stop, following = donor[(start + step) % len(donor)], donor[(start + step + 1) % len(donor)]
        apart = min(route.place[stop], route.place[following]) < 0
        if apart or (after(route, stop) != following and after(route, following) != stop):
            centre = following if route.place[stop] >= 0 else stop
            break
    stops = len(route.place)
    radius = town.drive[centre, town.nearest_stops[centre, min(stops - 1, int(3 * (stops / 4) ** rng.random()))]]
    _clear_district(town, route, centre, float(radius))
    first = 1
    for place in range(1, len(donor) + 1):
        if place == len(donor) or town.drive[centre, donor[place]] > radius:
            if first < place:
                _insert_run(town, route, donor[first:place])
            first = place + 1


@tight_kernel
def kick(town: Town, route: Route, rng: Generator) -> None:
    """Mutation: swap two short runs, drop a run, add a cluster of lots, or choose a district's lots at random."""
    size, stops, choice = route.size[0], len(route.place), below(rng, 4)
    centre = below(rng, stops)
    if choice == 0 and size > 4:
        start, span = below(rng, size), max(1, min(25, (size - 1) // 2))
        middle = start + 1 + below(rng, span)
        end = middle + 1 + below(rng, span)
        filled = 0
        for first, last in ((middle + 1, end), (start + 1, middle), (end + 1, start)):
            filled = copy_run(route, int(route.stops[first % size]), int(route.stops[last % size]), False, filled)
        adopt(town, route, route.spare, filled)
    elif choice == 1:
        stop = route.stops[below(rng, size)]
        for _ in range(1 + below(rng, min(12, size))):
            following = after(route, stop)
            if stop != DEPOT:
                exchange(town, route, stop, -1, -1)
            stop = following
    else:
        district = town.nearest_stops[centre, : 2 + below(rng, 6 + 2 * stops // size)]
        if choice == 3:
            _clear_district(town, route, centre, town.drive[centre, district[-1]])
        share = rng.random() if town.fewest < town.most else min(1.0, 1.5 * size / stops)
        for place in range(len(district)):
            if route.place[district[place]] < 0 and (place == 0 or rng.random() < share):
                _insert_run(town, route, district[place : place + 1])

"""Branch on a region: either one of its sites is open, or none is.

On a map, closing a single site achieves little, because its neighbour takes its place at almost no cost.
"""

import numpy as np

from ..arrays import Flags, Floats
from ..runtime.compiled import kernel
from .lagrangian import CLOSED, FREE, OPEN, Choices, Pairs


def tidied(choices: Choices, p: int) -> Choices | None:
    """The same choices with only free sites in regions and none that is served already. None if they conflict."""
    fixings, region = choices
    waiting = np.setdiff1d(region[region >= 0], region[fixings == OPEN])
    members = np.isin(region, waiting) & (fixings == FREE)
    too_many = np.count_nonzero(fixings == OPEN) + len(waiting) > p
    if too_many or np.count_nonzero(fixings != CLOSED) < p or len(np.unique(region[members])) < len(waiting):
        return None
    return Choices(fixings, np.where(members, np.searchsorted(waiting, region), -1))


def halves(pairs: Pairs, choices: Choices, usage: Floats) -> tuple[Flags, Choices, Choices]:
    """A doubtful region, the choices with it closed, and the choices with it served."""
    fixings, region = choices
    inside = _doubtful_sites(pairs, choices, usage)
    parent = region[inside.argmax()]
    if not inside.any() or (parent >= 0 and np.array_equal(inside, region == parent)):
        inside = np.arange(len(usage)) == np.argmin(np.where(fixings == FREE, np.abs(usage - 0.5), np.inf))
    closed = Choices(np.where(inside, CLOSED, fixings).astype(np.int8), region)
    if inside.sum() == 1:
        return inside, closed, Choices(np.where(inside, OPEN, fixings).astype(np.int8), region)
    # Serving part of a region serves the whole, so the part takes its place.
    others = np.where(region == parent, -1, region)
    return inside, closed, Choices(fixings, np.where(inside, region.max() + 1, others))


@kernel
def _doubtful_sites(pairs: Pairs, choices: Choices, usage: Floats) -> Flags:
    """The nearest sites of the client whose service is most in doubt, all from one region or from none.

    Doubt is how near the usage of a client's nearest sites is to a half, summed over the costs at which it is so.
    """
    most, worst_client = 0.0, -1
    inside = np.zeros(len(usage), dtype=np.bool_)
    for client in range(len(pairs.start) - 1):
        doubt = _gather(pairs, choices, usage, client, np.inf, inside[:0])
        if doubt > most:
            most, worst_client = doubt, client
    if worst_client >= 0:
        _gather(pairs, choices, usage, worst_client, most / 2, inside)
    return inside


@kernel
def _gather(pairs: Pairs, choices: Choices, usage: Floats, client: int, enough: float, inside: Flags) -> float:
    """Walk outwards from the client until its doubt reaches `enough`, marking the sites if `inside` has room."""
    doubt, covered, region = 0.0, 0.0, -2
    for k in range(pairs.start[client], pairs.start[client + 1] - 1):
        site = pairs.site[k]
        if choices.fixings[site] == FREE and region in (-2, choices.region[site]):
            covered, region = covered + usage[site], choices.region[site]
            if len(inside):
                inside[site] = True
        doubt += min(covered, 1 - covered) ** 2 * (pairs.cost[k + 1] - pairs.cost[k]) * (covered < 1)
        if covered >= 1 or doubt >= enough:
            break
    return doubt

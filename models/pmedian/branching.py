"""Branch on a district: either one of its sites is open, or none is.

On a map, closing a single site achieves little, because its neighbour takes its place at almost no cost.
"""

import numpy as np

from ..arrays import Flags, Floats
from ..runtime.compiled import kernel
from .lagrangian import CLOSED, FREE, OPEN, Choices, Pairs


def tidied(choices: Choices, p: int) -> Choices | None:
    """The same choices with only free sites in districts and none that is served already. None if they conflict."""
    fixings, district = choices
    waiting = np.setdiff1d(district[district >= 0], district[fixings == OPEN])
    members = np.isin(district, waiting) & (fixings == FREE)
    too_many = np.count_nonzero(fixings == OPEN) + len(waiting) > p
    if too_many or np.count_nonzero(fixings != CLOSED) < p or len(np.unique(district[members])) < len(waiting):
        return None
    return Choices(fixings, np.where(members, np.searchsorted(waiting, district), -1))


def halves(pairs: Pairs, choices: Choices, usage: Floats) -> tuple[Choices, Choices]:
    """The choices with a doubtful district closed, and with it served."""
    fixings, district = choices
    inside = _doubtful_sites(pairs, choices, usage)
    parent = district[inside.argmax()]
    if not inside.any() or (parent >= 0 and np.array_equal(inside, district == parent)):
        inside = np.arange(len(usage)) == np.argmin(np.where(fixings == FREE, np.abs(usage - 0.5), np.inf))
    closed = Choices(np.where(inside, CLOSED, fixings).astype(np.int8), district)
    if inside.sum() == 1:
        return closed, Choices(np.where(inside, OPEN, fixings).astype(np.int8), district)
    # Serving part of a district serves the whole, so the part takes its place.
    others = np.where(district == parent, -1, district)
    return closed, Choices(fixings, np.where(inside, district.max() + 1, others))


@kernel
def _doubtful_sites(pairs: Pairs, choices: Choices, usage: Floats) -> Flags:
    """The nearest sites of the client whose service is most in doubt, all from one district or from none.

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
    doubt, covered, district = 0.0, 0.0, -2
    for k in range(pairs.start[client], pairs.start[client + 1] - 1):
        site = pairs.site[k]
        if choices.fixings[site] == FREE and district in (-2, choices.district[site]):
            covered, district = covered + usage[site], choices.district[site]
            if len(inside):
                inside[site] = True
        doubt += min(covered, 1 - covered) ** 2 * (pairs.cost[k + 1] - pairs.cost[k]) * (covered < 1)
        if covered >= 1 or doubt >= enough:
            break
    return doubt

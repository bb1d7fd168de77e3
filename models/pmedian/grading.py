"""Make sense of a choice of sites that was made elsewhere."""

from ..errors import InvalidSolution
from ..formats.reading import aside, listed
from ..formats.solutions import Written, places
from .instance import PMedian, all_open


def recognise(instance: PMedian, written: Written) -> list[int]:
    fixed = instance.existing.ids if instance.existing else ()
    known = (*fixed, *instance.site_ids)
    sites = written.ids("sites", "site" if written.table("site") else "id", known)
    if written.table("client", "site"):
        aside("the sites in the table are open, and each client goes to its nearest")
        sites = list(dict.fromkeys(sites))
    found = places(sites, known, "site")
    if closed := [name for place, name in enumerate(fixed) if place not in found]:
        raise InvalidSolution(f"the fixed sites must be listed too, and these are not: {listed(closed)}")
    if fixed and len(found) != all_open(instance):
        raise InvalidSolution(f"{all_open(instance)} sites are needed, but {len(found)} are given")
    return [place - len(fixed) for place in found if place >= len(fixed)]

"""Make sense of a delivery round that was planned elsewhere."""

from ..formats.solutions import Written, opened, places
from .instance import DEPOT, Parking


def recognise(instance: Parking, written: Written) -> list[int]:
    """The depot may stand anywhere in the round, or be left out."""
    stops = [stop for stop, _ in written.table("id", "order")] or written.ids("route", "id", instance.stop_ids)
    route = places(opened(stops), instance.stop_ids, "stop")
    return route[route.index(DEPOT) :] + route[: route.index(DEPOT)] if DEPOT in route else [DEPOT, *route]

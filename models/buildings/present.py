"""A block for people: in ids, in words and as a skyline."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import drawing
from ..errors import InvalidSolution
from ..formats.solutions import Written, places
from .instance import Buildings, score, total_area

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def describe(instance: Buildings, solution: Any) -> dict[str, Any]:
    return {"floors": {site: instance.floors[column] for site, column in zip(instance.site_ids, solution, strict=True)}}


def explain(instance: Buildings, solution: Any) -> list[str]:
    power, fraction = divmod(score(instance, solution) / math.log(10), 1)
    return [f"floor area: {total_area(instance, solution):.12g}", f"joint probability: {10**fraction:.3f}e{power:.0f}"]


def rows(instance: Buildings, solution: Any) -> list[dict[str, Any]]:
    return [
        {
            "site": instance.site_ids[site],
            "floors": instance.floors[column],
            "area": float(instance.areas[site, column]),
        }
        for site, column in enumerate(solution)
    ]


def recognise(instance: Buildings, written: Written) -> list[int]:
    """Floors by site, or a list of floors in the order of the sites."""
    named = written.under("floors")
    pairs = written.table("site", "floors") or (list(named.items()) if isinstance(named, dict) else [])
    floors = written.ids("floors", "floors") if not pairs else []
    if pairs:
        sites = places([site for site, _ in pairs], instance.site_ids, "site")
        if len(sites) < instance.sites:
            raise InvalidSolution(f"site '{instance.site_ids[min({*range(instance.sites)} - {*sites})]}' has no height")
        floors = [pairs[row][1] for row in np.argsort(sites)]
    return places(floors, list(map(str, instance.floors)), "number of floors", distinct=False)


def plot(instance: Buildings, solution: Any, axes: "Axes") -> None:
    floors, sites = np.array(instance.floors), np.arange(instance.sites)
    axes.bar(sites, floors[solution], color=drawing.BLUE, label="Chosen")
    likeliest = floors[instance.log_probabilities.argmax(axis=1)]
    axes.scatter(sites, likeliest, marker="_", s=120, color=drawing.ORANGE, label="Likeliest without bounds", zorder=3)
    stride = 1 + instance.sites // 40
    axes.set_xticks(sites[::stride], instance.site_ids[::stride], rotation=90, parse_math=False)
    axes.set(xlabel="Site", ylabel="Floors")
    axes.grid(False, axis="x")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, frameon=False)

"""A p-median solution for people: in ids, in words and as a picture."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .. import drawing
from ..arrays import Ints
from ..formats.reading import aside
from ..formats.solutions import Written, places
from .instance import PMedian, score

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def describe(instance: PMedian, solution: Any) -> dict[str, Any]:
    return {"sites": [instance.site_ids[site] for site in sorted(solution)]}


def explain(instance: PMedian, solution: Any) -> list[str]:
    demand = instance.weights.sum()
    return [f"mean cost per unit of weight: {score(instance, solution) / demand:.6g}"] if demand else []


def rows(instance: PMedian, solution: Any) -> list[dict[str, Any]]:
    """Each client with its site, then any open site that serves nobody."""
    serving = _serving(instance, np.sort(solution))

    def row(client: int | None, site: int) -> dict[str, Any]:
        if client is None:
            return {"client": None, "site": instance.site_ids[site], "cost": None, "weight": None}
        figures = {"cost": float(instance.costs[client, site]), "weight": float(instance.weights[client])}
        return {"client": instance.client_ids[client], "site": instance.site_ids[site]} | figures

    pairs = [*enumerate(serving), *((None, site) for site in np.setdiff1d(solution, serving))]
    return [
        row(client, site)
        | drawing.on_the_globe(instance.positions, site if client is None else client, instance.geographic)
        for client, site in pairs
    ]


def recognise(instance: PMedian, written: Written) -> list[int]:
    sites = written.ids("sites", "site" if written.table("site") else "id", instance.site_ids)
    if written.table("client", "site"):
        aside("the sites in the table are open, and each client goes to its nearest")
        sites = list(dict.fromkeys(sites))
    return places(sites, instance.site_ids, "site")


def plot(instance: PMedian, solution: Any, axes: "Axes") -> None:
    """A map of who is served from where or, with no coordinates, the weight that each site serves."""
    sites = np.sort(solution)
    serving = _serving(instance, sites)
    if instance.positions is None:
        served = np.bincount(serving, instance.weights, instance.sites)[sites]
        axes.barh(range(len(sites)), served, color=drawing.BLUE)
        axes.set_yticks(range(len(sites)), [instance.site_ids[site] for site in sites], parse_math=False)
        axes.set(xlabel="Weight served", ylabel="Site")
        return
    points = instance.positions
    drawing.segments(axes, points, points[serving], color=drawing.GREY, linewidth=0.6)
    axes.scatter(*points.T, s=10, color=drawing.BLUE, label="Client", zorder=2)
    axes.scatter(*points[sites].T, s=55, marker="s", color=drawing.ORANGE, label="Open site", zorder=3)
    drawing.name_points(axes, points[sites], [instance.site_ids[site] for site in sites])
    drawing.finish_map(axes)


def _serving(instance: PMedian, sites: Ints) -> Ints:
    return sites[instance.costs[:, sites].argmin(axis=1)]

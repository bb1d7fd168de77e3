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
    """A map of who is served from where or, if the sites are not the clients, the weight that each site serves."""
    sites = np.sort(solution)
    serving, names = _serving(instance, sites), [instance.site_ids[site] for site in sites]
    if instance.positions is None and not _clients_are_sites(instance):
        served = np.bincount(serving, instance.weights, instance.sites)[sites]
        for bar, site in zip(axes.barh(range(len(sites)), served, color=drawing.SKY), sites, strict=True):
            bar.set_gid(f"{drawing.CHOICE} {site}")
        stride = 1 + len(sites) // 30
        axes.set_yticks(range(0, len(sites), stride), names[::stride], parse_math=False)
        axes.set(xlabel="Weight served", ylabel="Site")
        return
    points, units = drawing.placed(instance.positions, instance.costs, instance.geographic)
    drawing.segments(axes, points, points[serving], color=drawing.GREY, linewidth=0.6)
    axes.scatter(*points.T, s=min(10, 3000 / len(points)), color=drawing.BLUE, linewidths=0, label="Client", zorder=2)
    style: dict[str, Any] = {"s": min(45, 1500 / len(sites)), "marker": "s", "color": drawing.ORANGE, "zorder": 3}
    axes.scatter(*points[sites].T, label="Open site", gid=drawing.CHOICE, **style)
    drawing.name_points(axes, points[sites], names)
    drawing.finish_map(axes, units)


def _clients_are_sites(instance: PMedian) -> bool:
    return instance.client_ids == instance.site_ids and not instance.costs.diagonal().any()


def _serving(instance: PMedian, sites: Ints) -> Ints:
    return sites[instance.costs[:, sites].argmin(axis=1)]

"""Chosen zones for people: by number, and on a heat map."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .. import drawing
from ..formats.solutions import Written, places
from .instance import Zones

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def describe(instance: Zones, solution: Any) -> dict[str, Any]:
    return {"zones": [str(zone + 1) for zone in sorted(solution)]}


def rows(instance: Zones, solution: Any) -> list[dict[str, Any]]:
    width = instance.demand.shape[1]
    return [{"zone": zone + 1, "row": zone // width + 1, "column": zone % width + 1} for zone in sorted(solution)]


def recognise(instance: Zones, written: Written) -> list[int]:
    return places(written.ids("zones", "zone"), [str(zone + 1) for zone in range(instance.demand.size)], "zone")


def plot(instance: Zones, solution: Any, axes: "Axes") -> None:
    from matplotlib.patches import Rectangle

    demand = instance.demand
    image = axes.imshow(demand, cmap="Blues", vmin=0)
    flat = demand.shape[1] > 3 * demand.shape[0]
    axes.figure.colorbar(image, ax=axes, label="Cars a day", shrink=0.7, location="bottom" if flat else "right")
    outline: dict[str, Any] = {"fill": False, "edgecolor": drawing.ORANGE, "linewidth": min(2, 50 / max(demand.shape))}
    axes.add_artist(Rectangle((0, 0), 0, 0, label="Chosen zone", **outline))
    for row, column in zip(*np.divmod(solution, demand.shape[1]), strict=True):
        axes.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, gid=drawing.CHOICE, **outline))
    for zone, ((row, column), cars) in enumerate(np.ndenumerate(demand) if max(demand.shape) <= 20 else (), 1):
        ink = "white" if cars > 0.6 * demand.max() else "black"
        axes.text(column, row, str(zone), ha="center", va="center", fontsize=8, color=ink)
    for axis, count in ((axes.xaxis, demand.shape[1]), (axes.yaxis, demand.shape[0])):
        ticks = range(0, count, 1 + count // 13)
        axis.set_ticks(ticks, [str(tick + 1) for tick in ticks])
    axes.set(xlabel="Column", ylabel="Row")
    axes.grid(False)
    drawing.legend_below(axes)

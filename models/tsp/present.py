"""A tour for people: in ids and as a picture."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .. import drawing
from ..arrays import Ints
from ..formats.solutions import Written, opened, places
from .instance import TSP

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def describe(instance: TSP, solution: Any) -> dict[str, Any]:
    return {"tour": [instance.ids[city] for city in _from_first_city(solution)]}


def rows(instance: TSP, solution: Any) -> list[dict[str, Any]]:
    return [
        {"order": order, "id": instance.ids[city]} | drawing.on_the_globe(instance.positions, city, instance.geographic)
        for order, city in enumerate(_from_first_city(solution), 1)
    ]


def recognise(instance: TSP, written: Written) -> list[int]:
    return places(opened(written.ids("tour", "id", instance.ids)), instance.ids, "city")


def parts(instance: TSP, solution: Any) -> list[str]:
    return legs(solution, instance.ids, both_ways=instance.symmetric)


def legs(loop: Any, ids: tuple[str, ...], *, both_ways: bool) -> list[str]:
    """The legs of a closed round. Where they cost the same `both_ways`, a round and its reverse have the same."""
    pairs = zip(loop, np.roll(loop, -1), strict=True)
    return [f"{ids[min(a, b)]} - {ids[max(a, b)]}" if both_ways else f"{ids[a]} > {ids[b]}" for a, b in pairs]


def plot(instance: TSP, solution: Any, axes: "Axes") -> None:
    tour = _from_first_city(solution)
    following, gid = np.roll(tour, -1), drawing.CHOICE if instance.symmetric else drawing.ONE_WAY
    points, units = drawing.placed(instance.positions, instance.matrix, instance.metric in ("geo", "great-circle"))
    drawing.segments(axes, points[tour], points[following], color=drawing.BLUE, linewidth=1, label="Tour", gid=gid)
    axes.scatter(*points.T, s=min(14, 2000 / len(tour)), color="black", linewidths=0, label="City", zorder=2)
    axes.scatter(*points[0], s=55, marker="s", color=drawing.ORANGE, label="Start", zorder=3)
    if not instance.symmetric:
        arrow = {"arrowstyle": "-|>", "color": drawing.ORANGE}
        axes.annotate("", tuple(points[following[0]]), tuple(points[0]), arrowprops=arrow)
    drawing.name_points(axes, points, instance.ids)
    drawing.finish_map(axes, units)


def _from_first_city(solution: Any) -> Ints:
    tour = np.asarray(solution, dtype=np.int64)
    return np.roll(tour, -int(tour.argmin()))

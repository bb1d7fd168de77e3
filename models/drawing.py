"""Colours and strokes shared by the pictures of solutions. Importing this does not import Matplotlib."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK, SKY, YELLOW, GREY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#E69F00",
    "#999999",
)
PALETTE = (BLUE, ORANGE, GREEN, PINK, YELLOW, SKY, "#000000", GREY)
_MOST_NAMES = 40


def segments(axes: "Axes", starts: Floats, ends: Floats, **style: Any) -> None:
    """Straight lines from each start to its end, as one legend entry."""
    path = np.stack([starts, ends, np.full(np.shape(starts), np.nan)], axis=1).reshape(-1, 2)
    axes.plot(path[:, 0], path[:, 1], zorder=style.pop("zorder", 1), **style)


def name_points(axes: "Axes", points: Floats, names: Sequence[str]) -> None:
    """Write the names beside the points, unless they are too many to read."""
    if len(names) <= _MOST_NAMES:
        for (x, y), name in zip(points, names, strict=True):
            axes.annotate(name, (x, y), xytext=(4, 4), textcoords="offset points", fontsize=8, parse_math=False)


def finish_map(axes: "Axes") -> None:
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(False)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=3, frameon=False)


def circle(count: int) -> Floats:
    """Positions for points that have none of their own, clockwise from the top."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.sin(angles), np.cos(angles)])


def on_the_globe(positions: Floats | None, index: int, geographic: bool) -> dict[str, float]:
    """A point's `lat` and `lon` for a row of a solution, if the input had them."""
    return (
        {"lat": float(positions[index, 1]), "lon": float(positions[index, 0])}
        if geographic and positions is not None
        else {}
    )

"""Figures in one style, drawn without pyplot and so without global state or a screen."""

import io
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ...models import Problem
from ...models.drawing import PALETTE
from ..results.files import write_atomically
from .blocks import Picture


def new_figure(panels: int = 1, width: float = 8.0, height: float = 3.8) -> tuple[Figure, list[Any]]:
    """A figure with its panels side by side."""
    figure = Figure(figsize=(width, height), dpi=110, layout="constrained")
    all_axes = list(figure.subplots(1, panels, squeeze=False)[0])
    for axes in all_axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e8e8e8")
        axes.set_axisbelow(True)
        axes.set_prop_cycle(color=PALETTE)
    return figure, all_axes


def literal(text: str) -> str:
    """A label that Matplotlib neither reads as mathematics nor, for a leading underscore, leaves out."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def error_axis(axes: Any, label: str = "Error") -> None:
    """Logarithmic, but with a place for 0."""
    axes.set_yscale("symlog", linthresh=0.01, linscale=0.6)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}%"))
    axes.set_ylabel(label)
    axes.set_ylim(-0.002, max(0.1, 1.6 * axes.dataLim.y1) if axes.dataLim.y1 > 0 else 0.1)


def log_axis(axis: Any) -> None:
    """Plain numbers instead of powers of ten."""
    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 1 else f"{value:g}"))


def legend(figure: Figure) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside right upper", frameon=False)


def picture(figure: Figure, name: str, caption: str) -> Picture:
    return Picture(name, caption, _encode(figure, "png"))


def save_solutions(problem: Problem[Any], instance: Any, solutions: Mapping[str, Any], file: Path) -> None:
    """Side by side, each under its title."""
    assert problem.plot is not None
    figure, all_axes = new_figure(len(solutions), width=2.0 + 6.0 * len(solutions), height=7.0)
    for axes, (title, solution) in zip(all_axes, solutions.items(), strict=True):
        problem.plot(instance, solution, axes)
        axes.set_title(literal(title))
    write_atomically(file, _encode(figure, file.suffix[1:].lower()))


def _encode(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # Laid out here, since `savefig` would draw the whole figure once more to do it.
        if layout := figure.get_layout_engine():
            layout.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(buffer, format=kind, dpi="figure")
    return buffer.getvalue()

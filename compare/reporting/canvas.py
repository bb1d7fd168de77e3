"""Figures in one style, drawn without pyplot and so without global state or a screen."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from PIL import Image

from ...models.drawing import PALETTE
from .blocks import Picture
from .fonts import cover_labels

_MARKERS = "os^DvP*X<"
_DASHES = ("-", "--", "-.", ":", (0, (7, 1.5, 1, 1.5, 1, 1.5)))
_NO_DATES = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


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
    printable = "".join(letter if letter.isprintable() else " " for letter in text)  # XML has no control characters.
    return ("\u200b" if text.startswith("_") else "") + printable.replace("$", r"\$")


def series_style(index: int) -> dict[str, Any]:
    """Marker and dashes tell a series in black and white. Markers are hollow, so that equal values all show."""
    return {
        "color": PALETTE[index % len(PALETTE)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "markerfacecolor": "none",
        "markersize": 5.5,
    }


def legend(figure: Figure) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside right upper", frameon=False, handlelength=3)


def picture(figure: Figure, name: str, caption: str) -> Picture:
    pixels, svg, pdf = encode(figure, ["rgba", "svg", "pdf"])
    image, png = Image.frombytes("RGBA", figure.canvas.get_width_height(), pixels).convert("RGB"), io.BytesIO()
    # A plot has few colours, and with a palette its file is a third of the size.
    image.quantize(method=Image.Quantize.MAXCOVERAGE).save(png, "png")
    return Picture(name, caption, png=png.getvalue(), svg=svg, pdf=pdf)


def encode(figure: Figure, formats: Sequence[str]) -> list[bytes]:
    """The figure in each format. The same figure always gives the same bytes."""
    has_further_fonts, files = cover_labels(figure), []
    settings: Any = {
        "savefig.bbox": "standard",
        "svg.fonttype": "none",
        "svg.hashsalt": "truegap",
        # Publishers refuse type 3, but only that can embed every kind of font.
        "pdf.fonttype": 3 if has_further_fonts else 42,
    }
    with warnings.catch_warnings(), matplotlib.rc_context(settings):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # Laid out here, since `savefig` would draw the whole figure once more to do it.
        if layout := figure.get_layout_engine():
            layout.execute(figure)
            figure.set_layout_engine(None)
        for kind in formats:
            files.append(io.BytesIO())
            figure.savefig(files[-1], format=kind, dpi="figure", metadata=_NO_DATES.get(kind))
    return [file.getvalue() for file in files]

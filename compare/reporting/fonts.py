"""Fonts for the labels that Matplotlib's own cannot print, such as Japanese ones."""

import contextlib
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from matplotlib import font_manager, get_data_path
from matplotlib.figure import Figure
from matplotlib.text import Text

# Words in the names of plain Japanese fonts. Chinese ones have the same characters in other shapes.
_PREFERRED = ("jp", "ipa", "gothic", "hiragino", "meiryo", "sans")


def cover_labels(figure: Figure) -> bool:
    """Give the figure's texts the machine's fonts to fall back on. Returns whether it needed any."""
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    usual = _characters(font_manager.findfont(font_manager.FontProperties()))
    lacking = {letter for text in texts for letter in text.get_text() if letter.isprintable() and letter not in usual}
    families = _families_for(frozenset(lacking)) if lacking else []
    for text in texts if families else ():
        text.set_fontfamily([*text.get_fontfamily(), *families])
    return bool(families)


@cache
def _families_for(letters: frozenset[str]) -> list[str]:
    families = []
    for font in _machines_fonts():
        if found := letters & _characters(font.fname):
            families.append(font.name)
            if not (letters := letters - found):
                return families
    _say_what_to_install()
    return families


@cache
def _say_what_to_install() -> None:
    print(
        "No font on this machine has all the characters of the labels, so some are boxes in the pictures. Install "
        "Noto Sans for their script (for Japanese on Debian: apt install fonts-noto-cjk), and run this again.",
        file=sys.stderr,
    )


def _machines_fonts() -> Iterator[font_manager.FontEntry]:
    """Matplotlib lists the fonts only at its first start, and so misses those that were installed since."""
    manager = font_manager.fontManager
    for file in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with contextlib.suppress(Exception):  # Bitmap and damaged fonts fail in many ways.
            manager.addfont(file)

    def rank(font: font_manager.FontEntry) -> tuple[list[bool], str]:
        return [word not in font.name.lower() for word in _PREFERRED], font.name

    for font in sorted(manager.ttflist, key=rank):
        # Matplotlib's own fonts include one of nothing but boxes.
        is_own = Path(font.fname).is_relative_to(get_data_path())
        if not is_own and font.style == "normal" and font.weight in (400, "normal", "regular"):
            yield font


@cache
def _characters(file: str) -> frozenset[str]:
    try:
        return frozenset(map(chr, font_manager.get_font(file).get_charmap()))
    except (OSError, RuntimeError):
        return frozenset()

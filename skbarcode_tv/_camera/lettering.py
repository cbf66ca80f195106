"""Drawing text in any script. OpenCV 4's own fonts stop at ASCII."""

from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

Colour = tuple[int, int, int]
Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

# Common on Linux, macOS and Windows: first those for alphabets, then those for East Asian scripts.
_FONT_FILES = (
    "DejaVuSans.ttf",
    "NotoSans-Regular.ttf",
    "LiberationSans-Regular.ttf",
    "Arial Unicode.ttf",
    "segoeui.ttf",
    "NotoSansCJK-Regular.ttc",
    "wqy-microhei.ttc",
    "DroidSansFallbackFull.ttf",
    "msyh.ttc",
    "malgun.ttf",
)
_NEVER_A_CHARACTER = "\U0010ffff"
# Laying out text takes time in proportion to its length, and no more than this fits on a line.
_MAX_CHARACTERS = 240


@lru_cache(maxsize=64)
def line_of_text(
    text: str, size_px: int, max_width_px: int, colour: Colour, ground: Colour
) -> np.ndarray:
    """Return a BGR strip of `text`, cut short with dots if it is too wide.

    A character that no installed font has is written as its escape, such as ``\\u65e5``.
    """
    text = text[:_MAX_CHARACTERS]
    font = _best_font(text, size_px)
    text = "".join(c if _has(font, c) else c.encode("unicode_escape").decode() for c in text)
    keep = len(text)
    while (width_px := font.getlength(text)) > max_width_px and keep:
        keep = min(keep - 1, int(keep * max_width_px / width_px))
        text = text[:keep] + "..."
    size = (max(1, min(int(width_px) + 1, max_width_px)), round(1.4 * size_px))
    strip = Image.new("RGB", size, ground)
    ImageDraw.Draw(strip).text((0, size_px // 8), text, colour, font)
    return np.asarray(strip)


def _best_font(text: str, size_px: int) -> Font:
    tried = []
    for font in _fonts(size_px):
        missing = sum(not _has(font, character) for character in text)
        if not missing:
            return font
        tried.append((missing, font))
    return min(tried, key=lambda pair: pair[0])[1]


def _fonts(size_px: int) -> Iterator[Font]:
    for file in (*_FONT_FILES, None):
        if font := _load(file, size_px):
            yield font


@cache
def _load(file: str | None, size_px: int) -> Font | None:
    try:
        return ImageFont.truetype(file, size_px) if file else ImageFont.load_default(size_px)
    except OSError:
        return None


@lru_cache(maxsize=4096)
def _has(font: Font, character: str) -> bool:
    """Tell whether `font` draws `character` as something other than its missing-glyph box."""
    return character.isascii() or _glyph(font, character) != _glyph(font, _NEVER_A_CHARACTER)


def _glyph(font: Font, character: str) -> bytes:
    return bytes(font.getmask(character))

"""Reading with zxing-cpp."""

from functools import lru_cache
from typing import Any

import numpy as np
import zxingcpp

from .formats import LINEAR_FORMATS, format_name, name_among
from .reads import Look, Read

# Aztec runes carry too little to tell from clutter, and plain "Code39" would guess at the
# full-ASCII and pharmacy readings of a payload, which the symbol does not mark.
_NARROWED = {"Aztec": ["AztecCode"], "Code39": ["Code39Std"], "UPCA": ["EAN13"]}
_NARROWED["QRCode"] = ["QRCodeModel1", "QRCodeModel2"]
_NARROWED["PDF417"] = ["PDF417", "CompactPDF417"]


@lru_cache(maxsize=64)
def _selection(formats: frozenset[str]) -> Any:
    names = {variant for name in formats for variant in _NARROWED.get(name, [name])}
    return zxingcpp.BarcodeFormats([getattr(zxingcpp.BarcodeFormat, name) for name in names])


def _search(image: np.ndarray, formats: frozenset[str], **options: Any) -> list[Any]:
    try:
        return zxingcpp.read_barcodes(
            image, _selection(formats), text_mode=zxingcpp.TextMode.Plain, **options
        )
    except (ValueError, RuntimeError, IndexError):
        return []


def corners_of(result: Any, format: str) -> np.ndarray:
    """A result's corners, with pixel centres on whole numbers."""
    at = result.position
    points = (at.top_left, at.top_right, at.bottom_right, at.bottom_left)
    corners = np.array([(point.x, point.y) for point in points], float)
    if format not in LINEAR_FORMATS:
        return corners - 0.5
    along, down = corners[1] - corners[0], corners[3] - corners[0]
    if along[0] * down[1] < along[1] * down[0]:
        corners = corners[::-1].copy()
    return corners


def _sorted(results: list[Any], formats: frozenset[str]) -> Look:
    look = Look()
    for result in results:
        format = format_name(result.format)
        if format is None:
            continue
        corners = corners_of(result, format)
        if not result.valid:
            look.unread.append((format, corners))
        elif name := name_among(format, result.bytes, formats):
            look.reads.append(Read(name, result.text, result.bytes, corners))
    return look


def look(grey: np.ndarray, formats: frozenset[str]) -> Look:
    """Search a whole image."""
    return _sorted(_search(grey, formats, return_errors=True), formats)


def read_clean(image: np.ndarray, format: str) -> Read | None:
    """Read an image that holds one upright code and nothing else."""
    formats = frozenset([format])
    results = _search(
        image,
        formats,
        is_pure=True,
        try_rotate=False,
        try_downscale=False,
        try_invert=False,
        binarizer=zxingcpp.Binarizer.FixedThreshold,
    )
    reads = _sorted(results, formats).reads if results else []
    return reads[0] if reads else None

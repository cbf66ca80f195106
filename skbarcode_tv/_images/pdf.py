"""Pixels from the pages of a PDF."""

import math
import threading
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from .limits import UnreadableImage, check_page_count, check_size

try:
    import pypdfium2 as pdfium
except ImportError:
    raise ImportError("reading PDF needs pypdfium2: pip install pypdfium2") from None

_POINTS_PER_INCH = 72
# Three pixels on a module of 0.25 mm, the finest in common print.
_DRAWN_DPI = 300
# Pictures on a drawn page keep their detail up to the finest usual scan.
_MAX_DPI = 600
# A poster is drawn more coarsely, so that a few bytes of PDF cannot ask for gigabytes.
_MAX_DRAWN_PIXELS = 100_000_000
# A picture that covers this share of a page is a scan or a photo.
_SCAN_COVER = 0.9

# PDFium may be used by one thread at a time, even on different documents.
_lock = threading.RLock()


def read_pages(stream: IO[bytes]) -> Iterator[np.ndarray]:
    """Each page as it is displayed, form fields included."""
    with _lock:
        document = _open(stream)
    try:
        with _lock:
            count = len(document)
            check_page_count(count)
            document.init_forms()
        for index in range(count):
            with _lock:
                array = _render(document[index])
            yield array
    finally:
        with _lock:
            document.close()


def _open(stream: IO[bytes]) -> Any:
    try:
        return pdfium.PdfDocument(stream)
    except pdfium.PdfiumError as error:
        if "password" in str(error).lower() or "security" in str(error).lower():
            raise UnreadableImage("the PDF is encrypted: save a copy without a password") from None
        raise


def _render(page: Any) -> np.ndarray:
    try:
        # The renderer rounds sizes up, and one pixel more would resample a scan.
        bitmap = page.render(scale=_pixels_per_point(page) * (1 - 1e-6))
        array = bitmap.to_numpy().copy()
        bitmap.close()
        return array
    finally:
        page.close()


def _pixels_per_point(page: Any) -> float:
    """A scanned page keeps its own pixels. Any other is drawn at print resolution."""
    area = math.prod(page.get_size())
    parts = list(page.get_objects())
    dpi = _DRAWN_DPI
    for part in parts:
        if part.type != pdfium.raw.FPDF_PAGEOBJ_IMAGE:
            continue
        width, height = part.get_px_size() if hasattr(part, "get_px_size") else part.get_size()
        check_size(width, height)
        a, b, c, d, _, _ = part.get_matrix().get()
        covered = abs(a * d - b * c)
        own_scale = math.sqrt(width * height / covered) if covered else 0
        is_alone = len(parts) == 1 and not pdfium.raw.FPDFPage_GetAnnotCount(page)
        if is_alone and _SCAN_COVER <= covered / area <= 1 / _SCAN_COVER and own_scale >= 0.99:
            return own_scale
        dpi = max(dpi, min(_MAX_DPI, round(own_scale * _POINTS_PER_INCH)))
    return min(dpi / _POINTS_PER_INCH, math.sqrt(_MAX_DRAWN_PIXELS / area))

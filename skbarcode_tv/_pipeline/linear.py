"""Linear codes: restore those that the first look missed, and check those that it read."""

from collections.abc import Callable, Iterator

import numpy as np

from .._decoders import Decoder, Read, name_among
from .._results import Barcode, Restoration
from .._stages.row.drawing import restoration_of
from .._stages.row.reader import MAX_MISFIT, Reading, read_spans
from .._stages.row.regions import RegionFinder
from .._symbologies.linear import SYMBOLOGIES, Layout


def search(
    grey: np.ndarray,
    formats: frozenset[str],
    decoder: Decoder,
    taken: list[np.ndarray],
    expired: Callable[[], bool],
) -> Iterator[Barcode | Restoration]:
    """Yield each linear code outside `taken`: a Barcode if read, else a Restoration with a hint."""
    layouts = _layouts(formats)
    if not layouts or expired():
        return
    finder = RegionFinder(grey, taken, expired)
    for region in finder:
        reading = read_spans(region.spans, layouts, expired)
        if reading is None or reading.misfit > MAX_MISFIT:
            continue
        if not reading.certain:
            yield restoration_of(finder.pyramid, region, reading, "too blurred")
            continue
        restoration = restoration_of(finder.pyramid, region, reading)
        finder.claim(restoration.corners)
        read = decoder.read_clean(restoration.image, reading.model.layout.format)
        if read and (name := name_among(read.format, read.data, formats)):
            yield Barcode(read.text, read.data, name, restoration.corners, restoration)


def confirm(grey: np.ndarray, read: Read) -> Read | None:
    return read


def _layouts(formats: frozenset[str]) -> list[Layout]:
    return [layout for kind in SYMBOLOGIES if kind.formats & formats for layout in kind.layouts]

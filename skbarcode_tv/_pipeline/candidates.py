"""Where to look for two-dimensional codes, the cheapest and likeliest places first."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._stages.finders import find_by_finders
from .._stages.geometry import area, clockwise, is_convex
from .._stages.locate import Candidate, distinct, find_blobs, search_levels
from .._stages.rectify import Pyramid
from .._symbologies.layout import Symbology

# Candidates that overlap more than this lead to the same fits.
_ALIKE = 0.8
# Codes in one photo are mostly of a size: beside larger ones, the finest levels are not searched.
_SMALL_CODE_PX = 160


def candidate_groups(
    pyramid: Pyramid,
    unread: Sequence[tuple[str, np.ndarray]],
    symbologies: Sequence[Symbology],
    taken: list[np.ndarray],
    expired: Callable[[], bool],
) -> Iterator[list[Candidate]]:
    """Groups of candidates, each best first. A group leaves out what is `taken` by then."""

    def blobs(levels: list[int], inverted: bool) -> list[Candidate]:
        found = [c for i in levels if not expired() for c in find_blobs(pyramid, i, inverted, taken)]
        return distinct(found, _ALIKE)

    def finders(levels: list[int]) -> Iterator[list[Candidate]]:
        for symbology in symbologies:
            if symbology.finder and not expired():
                yield distinct(find_by_finders(pyramid, levels, symbology, taken), _ALIKE)

    quick = search_levels(pyramid, fine=False)
    yield blobs(quick[1:], False)
    names = {symbology.format for symbology in symbologies}
    yield [
        Candidate(clockwise(corners), rating=0.6, format=format)
        for format, corners in unread
        if format in names and is_convex(corners)
    ]
    yield from finders(quick[::-1])
    yield blobs(quick[:1], False)
    yield blobs(quick[1:] if taken else quick, True)
    for level in reversed(search_levels(pyramid, fine=True)):
        if taken and min(abs(area(corners)) for corners in taken) > _SMALL_CODE_PX**2:
            return
        yield blobs([level], False)
        if level > 0 or not taken:
            yield from finders([level])

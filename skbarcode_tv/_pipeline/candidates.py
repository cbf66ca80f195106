"""Where to look for two-dimensional codes, the cheapest and likeliest places first."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._stages.finders import find_by_finders
from .._stages.geometry import area, clockwise, is_convex
from .._stages.locate import Candidate, distinct, find_blobs, search_levels
from .._stages.rectify import Pyramid
from .._stages.texture import find_textured
from .._symbologies.layout import Symbology

# Candidates that overlap more than this lead to the same fits.
_ALIKE = 0.8
# The share of a tight label's side that its code takes up.
_CODE_IN_LABEL = 0.89
# Codes in one photo are mostly of a size: beside larger ones, the finest levels are not searched.
_SMALL_CODE_PX = 160
# In a smaller image, a finder that only the full resolution shows is one that a decoder sees too.
_LARGE_PIXELS = 400_000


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

    def has_small_code() -> bool:
        return any(abs(area(corners)) < _SMALL_CODE_PX**2 for corners in taken)

    quick = search_levels(pyramid, fine=False)
    yield blobs(quick[1:], False)
    names = {symbology.format for symbology in symbologies}
    yield [
        Candidate(clockwise(corners), rating=0.6, format=format)
        for format, corners in unread
        if format in names and is_convex(corners)
    ]
    yield from finders(quick[:0:-1] if taken and pyramid.level(0).size < _LARGE_PIXELS else quick[::-1])
    yield blobs(quick[:1], False)
    light = blobs(quick[1:] if taken else quick, True)
    yield light
    yield [_inside_label(label) for label in light if label.is_likely]
    if not taken and not expired():
        yield distinct([c for index in quick[1:] for c in find_textured(pyramid, index)], _ALIKE)
    for level in reversed(search_levels(pyramid, fine=True)):
        if taken and not has_small_code():
            return
        yield blobs([level], False)
        if level > 0 or not taken:
            yield from finders([level])


def _inside_label(label: Candidate) -> Candidate:
    """A light blob may be a label whose quiet zone is too thin to part the code from the dark."""
    middle = label.corners_xy.mean(axis=0)
    return Candidate(middle + _CODE_IN_LABEL * (label.corners_xy - middle), rating=label.rating)

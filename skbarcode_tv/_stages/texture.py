"""Candidates from texture alone, for codes with no quiet zone to part them from dark surroundings."""

import cv2
import numpy as np

from .geometry import area
from .locate import Candidate, enclosing_quadrilateral
from .rectify import Pyramid

# Shares of the strongest texture. Its edge is near a half, unless the light is uneven.
_THRESHOLDS = (0.3, 0.5)
# A patch's side, in pixels of the level: its modules must neither merge nor be too wide.
_SIDES = (30, 150)
# Grey levels of detail: less is noise.
_FAINTEST = 2.0


def find_textured(pyramid: Pyramid, index: int) -> list[Candidate]:
    """Evenly textured quadrilaterals in calm surroundings, in both polarities."""
    image = pyramid.level(index).astype(np.float32)
    detail = cv2.absdiff(cv2.GaussianBlur(image, (0, 0), 0.7), cv2.GaussianBlur(image, (0, 0), 2))
    # A lone edge is thin, and a median removes it.
    texture = cv2.medianBlur(cv2.convertScaleAbs(cv2.blur(detail, (5, 5)), alpha=6), 15)
    strongest = float(texture.max())
    if strongest < 6 * _FAINTEST:
        return []
    found = []
    for threshold in _THRESHOLDS:
        mask = cv2.threshold(texture, threshold * strongest, 1, cv2.THRESH_BINARY)[1]
        mask = cv2.morphologyEx(mask, cv2.MORPH_OPEN, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (11, 11)))
        for contour in cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
            size = cv2.contourArea(contour)
            if not _SIDES[0] ** 2 < size < min(_SIDES[1] ** 2, 0.7 * image.size):
                continue
            quad = enclosing_quadrilateral(cv2.convexHull(contour)[:, 0])
            if quad is None or size < 0.78 * area(quad):
                continue
            inside, around = (_mean_within(texture, quad, scale) for scale in (1.0, 1.4))
            outside = (1.4**2 * around - inside) / (1.4**2 - 1)
            rating = min(1.25 * (1 - outside / inside), 1) * min(size / area(quad) / 0.88, 1)
            corners = (quad.astype(np.float64) + 0.5) * 2**index - 0.5
            found += [Candidate(corners, inverted, rating) for inverted in (False, True)]
    return [candidate for candidate in found if candidate.is_likely]


def _mean_within(texture: np.ndarray, quad: np.ndarray, scale: float) -> float:
    scaled = quad.mean(axis=0) + scale * (quad - quad.mean(axis=0))
    mask = cv2.fillConvexPoly(np.zeros_like(texture), scaled.round().astype(np.int32), (1,))
    return cv2.mean(texture, mask)[0]

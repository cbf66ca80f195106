"""Giving the greys back to the dithered and speckled parts of a 1-bit scan."""

import cv2
import numpy as np

# A sparse look is enough to tell that a photo has more than two levels.
_SAMPLE_STEP_PX = 16
# Lone pixels are counted in windows of this side. Over this share of them, the window is dithered
# or speckled: print has none, and a crisp code at one pixel a module has about 0.4%.
_WINDOW_PX, _MIN_LONE_SHARE = 31, 0.06
# A repetitive payload can look dotted in a small symbol, but a dithered photo is larger.
_MIN_DOTTED_PIXELS = 150 * 150
# Enough to merge neighbouring dots, and no more.
_SIGMA_PX = 1.0


def smooth_halftones(grey: np.ndarray) -> np.ndarray:
    """`grey` itself, unless it is black and white with parts that are made of dots."""
    if _has_greys(grey[::_SAMPLE_STEP_PX, ::_SAMPLE_STEP_PX]) or _has_greys(grey):
        return grey
    # Only round a lone pixel is a 3×3 mean eight ninths of the way to the other level.
    is_lone = cv2.threshold(cv2.absdiff(cv2.blur(grey, (3, 3)), grey), 215, 255, cv2.THRESH_BINARY)[
        1
    ]
    is_dotted = cv2.blur(is_lone, (_WINDOW_PX, _WINDOW_PX)) >= 255 * _MIN_LONE_SHARE
    if np.count_nonzero(is_dotted) < _MIN_DOTTED_PIXELS:
        return grey
    # Mid-grey dithers to a chequer, which has no lone pixels of its own.
    is_near = cv2.dilate(is_dotted.view(np.uint8), np.ones((_WINDOW_PX, _WINDOW_PX), np.uint8))
    return np.where(is_near, cv2.GaussianBlur(grey, (0, 0), _SIGMA_PX), grey)


def _has_greys(image: np.ndarray) -> bool:
    return bool(((image != 0) & (image != 255)).any())

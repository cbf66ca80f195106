"""What a decoder hands back, whichever library did the reading."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False)
class Read:
    """A payload and where it lies.

    `corners` is float (4, 2), from the symbol's top left round by its top right. A linear
    code's left is the side of its start guard, and its corners enclose only the scan lines that
    gave the read, which may be far fewer than its bars are tall.
    """

    format: str
    text: str
    data: bytes
    corners: np.ndarray


@dataclass(frozen=True)
class Look:
    """A first look: what was read, and the format and corners of what was only found."""

    reads: list[Read] = field(default_factory=list)
    unread: list[tuple[str, np.ndarray]] = field(default_factory=list)


def overlap(corners: np.ndarray, others: np.ndarray) -> bool:
    """Whether two outlines lie on one symbol: either's box holds the other's centre."""
    return _holds(corners, others.mean(axis=0)) or _holds(others, corners.mean(axis=0))


def _holds(corners: np.ndarray, point: np.ndarray) -> bool:
    return bool((corners.min(axis=0) <= point).all() and (point <= corners.max(axis=0)).all())


def ink_corners(image: np.ndarray) -> np.ndarray:
    """The corners of the box round the dark pixels of an upright image."""
    dark = image < 128
    xs, ys = np.flatnonzero(dark.any(axis=0)), np.flatnonzero(dark.any(axis=1))
    if not xs.size:
        return frame_corners(image)
    return _box(xs[0], ys[0], xs[-1], ys[-1])


def frame_corners(image: np.ndarray) -> np.ndarray:
    """The corners of the whole image."""
    return _box(0, 0, image.shape[1] - 1, image.shape[0] - 1)


def _box(left: int, top: int, right: int, bottom: int) -> np.ndarray:
    x0, y0, x1, y1 = left - 0.5, top - 0.5, right + 0.5, bottom + 0.5
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])

"""From files, PIL images and arrays to 8-bit grey pages."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from .grey import to_grey

__all__ = ["load_grey", "pages"]


def pages(image: Any) -> Iterator[np.ndarray]:
    """Each page of a path, PIL image or array in turn, as C-contiguous 2-D uint8."""
    if isinstance(image, np.ndarray):
        yield to_grey(image)
        return
    from PIL import Image, ImageOps

    if isinstance(image, str | os.PathLike):
        image = ImageOps.exif_transpose(Image.open(image))
    yield to_grey(np.asarray(image if image.mode == "L" else image.convert("RGB")))


def load_grey(image: Any) -> np.ndarray:
    """The first page of a path, PIL image or array, as C-contiguous 2-D uint8."""
    return next(pages(image))

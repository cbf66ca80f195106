"""The decoders that a user can choose, each behind the same three calls."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import zbar, zxing
from .formats import listed
from .reads import Look, Read, overlap


class Decoder:
    """zxing-cpp alone, and the interface of every decoder. No call raises on an image."""

    def readable(self, formats: frozenset[str]) -> frozenset[str]:
        """Those of `formats` that this decoder can read. It is an error if there are none."""
        return formats

    def look(
        self, grey: np.ndarray, formats: frozenset[str], *, max_codes: int | None = None
    ) -> Look:
        """The first look at an untouched image. It may stop once it has `max_codes` reads."""
        return zxing.look(grey, formats)

    def second_look(self, grey: np.ndarray, formats: frozenset[str]) -> list[Read]:
        """What the library that did not take the first look reads in an image or crop."""
        return []

    def read_clean(self, image: np.ndarray, format: str) -> Read | None:
        """Read a redrawn, upright code. Failing is cheap."""
        return zxing.read_clean(image, format)


class _Both(Decoder):
    def second_look(self, grey: np.ndarray, formats: frozenset[str]) -> list[Read]:
        return zbar.read(grey, formats)


class _ZBar(Decoder):
    def readable(self, formats: frozenset[str]) -> frozenset[str]:
        if not formats & zbar.FORMATS:
            raise ValueError(
                f"the decoder 'pyzbar' cannot read {listed(formats)}: use the decoder 'auto', "
                f"or choose from {listed(zbar.FORMATS)}"
            )
        return formats & zbar.FORMATS

    def look(
        self, grey: np.ndarray, formats: frozenset[str], *, max_codes: int | None = None
    ) -> Look:
        formats = self.readable(formats)
        reads, seen = zbar.read(grey, formats), zxing.look(grey, formats)
        found = seen.unread + [(read.format, read.corners) for read in seen.reads]
        return Look(reads, [f for f in found if not any(overlap(f[1], r.corners) for r in reads)])

    def read_clean(self, image: np.ndarray, format: str) -> Read | None:
        if zxing.read_clean(image, format) is None:
            return None
        return next(iter(zbar.read(image, frozenset([format]))), None)


def make_decoder(decoder: str | Callable[[np.ndarray], Any] | Decoder) -> Decoder:
    """The decoder for the `decoder` argument of the public functions."""
    if isinstance(decoder, Decoder):
        return decoder
    if decoder == "auto":
        return _Both()
    if decoder == "zxing":
        return Decoder()
    if decoder == "pyzbar":
        if zbar.bindings() is None:
            raise ImportError(f"the decoder 'pyzbar' needs the ZBar library: {zbar.INSTALL_HINT}")
        return _ZBar()
    raise ValueError(f"decoder must be 'auto', 'pyzbar', 'zxing' or a callable, not {decoder!r}")

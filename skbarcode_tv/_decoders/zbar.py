"""Reading with ZBar, through pyzbar's bindings.

`pyzbar.decode` has no way to set ZBar's binary option, without which ZBar re-encodes a QR
payload from a guessed character set. So the scanner is driven through `pyzbar.wrapper`.
"""

from collections.abc import Iterator
from ctypes import string_at
from functools import cache
from typing import Any

import numpy as np

from .formats import name_among
from .reads import Read
from .text import guess_text

# ZBar's DataBar and PDF417 decoders are left out: both print failed assertions to stderr on
# ordinary photos, the first misspells some payloads, and the second reads nothing.
_SYMBOL_NUMBERS = {
    "EAN8": 8,
    "UPCE": 9,
    "EAN13": 13,
    "UPCA": 13,
    "ITF": 25,
    "Codabar": 38,
    "Code39": 39,
    "QRCode": 64,
    "Code93": 93,
    "Code128": 128,
}
_FORMAT_NAMES = {number: name for name, number in _SYMBOL_NUMBERS.items() if name != "UPCA"}
FORMATS = frozenset(_SYMBOL_NUMBERS)

_EVERY_SYMBOL, _ENABLE, _BINARY = 0, 0, 4
_GREY_FOURCC = int.from_bytes(b"Y800", "little")
# The direction of reading, by ZBar's orientation number.
_DIRECTIONS = {0: (1, 0), 1: (0, 1), 2: (-1, 0), 3: (0, -1)}

INSTALL_HINT = (
    "install it with 'apt install libzbar0', 'dnf install zbar' or 'brew install zbar', "
    "or use the decoder 'auto', which works without it"
)


@cache
def bindings() -> Any:
    """`pyzbar.wrapper`, or None where libzbar cannot be loaded."""
    try:
        from pyzbar import wrapper
    except (ImportError, OSError):
        return None
    return wrapper


def read(grey: np.ndarray, formats: frozenset[str]) -> list[Read]:
    """Search a whole image. Without libzbar, nothing is found."""
    formats &= FORMATS
    if not formats or bindings() is None:
        return []
    reads = []
    for number, data, points, orientation in _scan(np.ascontiguousarray(grey), formats):
        format = _FORMAT_NAMES.get(number)
        if format == "UPCE":
            data = expand_upce(data)
        if format and len(points) and (name := name_among(format, data, formats)):
            corners = _qr_corners(points) if name == "QRCode" else _bar_corners(points, orientation)
            reads.append(Read(name, guess_text(data), data, corners))
    return reads


def _scan(grey: np.ndarray, formats: frozenset[str]) -> list[tuple[int, bytes, np.ndarray, int]]:
    zbar = bindings()
    scanner, image = zbar.zbar_image_scanner_create(), zbar.zbar_image_create()
    try:
        zbar.zbar_image_scanner_set_config(scanner, _EVERY_SYMBOL, _ENABLE, 0)
        for name in formats:
            zbar.zbar_image_scanner_set_config(scanner, _SYMBOL_NUMBERS[name], _ENABLE, 1)
        zbar.zbar_image_scanner_set_config(scanner, _SYMBOL_NUMBERS["QRCode"], _BINARY, 1)
        zbar.zbar_image_set_format(image, _GREY_FOURCC)
        zbar.zbar_image_set_size(image, grey.shape[1], grey.shape[0])
        zbar.zbar_image_set_data(image, grey.ctypes.data, grey.size, None)
        zbar.zbar_scan_image(scanner, image)
        return list(_symbols(zbar, image))
    finally:
        zbar.zbar_image_destroy(image)
        zbar.zbar_image_scanner_destroy(scanner)


def _symbols(zbar: Any, image: Any) -> Iterator[tuple[int, bytes, np.ndarray, int]]:
    symbol = zbar.zbar_image_first_symbol(image)
    while symbol:
        length = zbar.zbar_symbol_get_data_length(symbol)
        points = [
            (zbar.zbar_symbol_get_loc_x(symbol, i), zbar.zbar_symbol_get_loc_y(symbol, i))
            for i in range(zbar.zbar_symbol_get_loc_size(symbol))
        ]
        yield (
            symbol.contents.type,
            string_at(zbar.zbar_symbol_get_data(symbol), length),
            np.array(points, float),
            zbar.zbar_symbol_get_orientation(symbol) if zbar.zbar_symbol_get_orientation else 0,
        )
        symbol = zbar.zbar_symbol_next(symbol)


def _qr_corners(points: np.ndarray) -> np.ndarray:
    # ZBar goes from the top left round by the bottom left.
    return points[[0, -1, -2, -3]] - 0.5


def _bar_corners(points: np.ndarray, orientation: int) -> np.ndarray:
    along = np.array(_DIRECTIONS.get(orientation, (1, 0)), float)
    axes = np.array([along, [-along[1], along[0]]])
    projected = points @ axes.T
    (left, top), (right, bottom) = projected.min(axis=0), projected.max(axis=0)
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]]) @ axes


def expand_upce(digits: bytes) -> bytes:
    """The 13-digit number for which the eight digits of a UPC-E symbol stand."""
    if len(digits) != 8:
        return digits
    system, body, last, check = digits[:1], digits[1:6], digits[6:7], digits[7:]
    if last in b"012":
        middle = body[:2] + last + b"0000" + body[2:]
    elif last in b"34":
        middle = body[: int(last)] + b"00000" + body[int(last) :]
    else:
        middle = body + b"0000" + last
    return b"0" + system + middle + check

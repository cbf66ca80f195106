"""Sharp symbols, and ways to run the command, for the tests of files and decoders."""

import subprocess
import sys

import numpy as np
import zxingcpp
from PIL import Image

MARGIN_PX = 40
COMMAND = [sys.executable, "-m", "skbarcode_tv"]


def modules(payload, format="QRCode", **options):
    """A symbol at one pixel a module, 0 where dark. Bytes are written with no ECI by default."""
    if isinstance(payload, bytes):
        options.setdefault("eci", 0)
    code = zxingcpp.create_barcode(payload, getattr(zxingcpp.BarcodeFormat, format), **options)
    return np.array(code.to_image(add_quiet_zones=False))


def drawn(grid, pitch_px=3):
    return np.pad(grid.repeat(pitch_px, 0).repeat(pitch_px, 1), MARGIN_PX, constant_values=255)


def sharp(payload, format="QRCode", **options):
    """An upright symbol inside `MARGIN_PX` of white."""
    return drawn(modules(payload, format, **options))


def save_sharp(path, payload, format="QRCode", **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(sharp(payload, format, **options)).save(path, "PNG")
    return path


def run_command(*arguments, **options):
    """Run the command in a process of its own, and capture its output as bytes."""
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, **options)

"""Remake the sample images: ``python -m skbarcode_tv._simulator data``."""

import argparse
import json
from pathlib import Path

from PIL import Image

from . import Blur, simulate

# File name: seed, format, payload, blur and pixels a module.
SAMPLES: dict[str, tuple[int, str, str, Blur, float]] = {
    "qr-sharp.jpg": (1, "QRCode", "https://example.org/sharp", ("gauss", 0), 6),
    "qr-defocus.jpg": (2, "QRCode", "https://example.org/defocus", ("defocus", 2.5), 6),
    "qr-motion.jpg": (3, "QRCode", "https://example.org/motion", ("motion", 3.5), 6),
    "qr-shake.jpg": (4, "QRCode", "https://example.org/shake", ("shake", 3.5), 6),
    "datamatrix-defocus.jpg": (5, "DataMatrix", "LOT 4711 EXP 2031-05", ("defocus", 2.4), 7),
    "ean13-defocus.jpg": (6, "EAN13", "200123456789", ("defocus", 3), 3),
}


def write_samples(folder: Path) -> None:
    """Write the samples and their truth.json into `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = []
    for name, (seed, format, text, blur, pitch_px) in SAMPLES.items():
        frame = simulate(
            seed, format, text, blur=blur, pitch_px=pitch_px, size=(480, 360), jpeg_quality=None
        )
        Image.fromarray(frame.image).save(folder / name, quality=88)
        code = {"format": format, "text": frame.text, "corners": frame.corners.round(1).tolist()}
        lines.append(f' "{name}": {json.dumps([code])}')
    (folder / "truth.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Remake the sample images.")
    parser.add_argument("folder", type=Path)
    write_samples(parser.parse_args().folder)

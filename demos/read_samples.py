"""Read the samples in data/, and show what the plain decoders missed."""

import json
import sys
from pathlib import Path

import zxingcpp
from PIL import Image

import skbarcode_tv

DATA = Path(__file__).parents[1] / "data"

plain_decoders = {"zxing-cpp": zxingcpp.read_barcodes}
try:
    from pyzbar import pyzbar
except ImportError:
    print("libzbar is not installed, so pyzbar is left out of the comparison.")
else:
    plain_decoders["pyzbar"] = pyzbar.decode

print("The first run compiles the solvers, which takes a moment.\n")
print(f"{'':24}{''.join(f'{name:11}' for name in plain_decoders)}skbarcode-tv", flush=True)
truth = json.loads((DATA / "truth.json").read_text(encoding="utf-8"))
right = 0
for name, (label,) in truth.items():
    image = Image.open(DATA / name)
    plain = "".join(f"{'read' if read(image) else 'missed':11}" for read in plain_decoders.values())
    codes = skbarcode_tv.scan(image)
    ours = ", ".join(f"{code.format} {code.text!r}" for code in codes) or "missed"
    print(f"{name:24}{plain}{ours}", flush=True)
    right += [code.text for code in codes] == [label["text"]]

print(f"\nskbarcode-tv read {right} of {len(truth)} correctly.")
sys.exit(right != len(truth))

"""Count wrong reads on simulated linear codes blurred past reading, and on code-free clutter.

    python benchmarks/wrong_reads.py
    python benchmarks/wrong_reads.py --frames 200 --first-seed 5000

One frame in four is clutter: text, stripes or tiles. In the rest the blur runs from where plain
decoders start to misread to well past where anything can be read. Any result that is not the
frame's payload is wrong. The exit status is 1 if skbarcode-tv gave one.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

if not __package__:
    sys.path.insert(0, str(Path(__file__).parents[1]))

import skbarcode_tv
from benchmarks import peers
from benchmarks.scoring import Code, same_text
from skbarcode_tv._simulator import clutter, simulate

OURS = "skbarcode-tv"
# The last three have no description, and must not be mistaken for a symbology that has.
FORMATS = (
    "EAN13",
    "Code128",
    "UPCA",
    "EAN8",
    "EAN13",
    "Code128",
    "UPCE",
    "ITF",
    "Code39",
    "Codabar",
)
BLUR_MODULES = {"gauss": (0.6, 2.5), "defocus": (2, 9), "motion": (2.5, 14), "shake": (2.5, 14)}


def make_frame(seed: int) -> tuple[str, np.ndarray, str | None]:
    """Return a frame's kind, its pixels, and its payload if it has one."""
    if seed % 4 == 3:
        return "clutter", clutter(seed), None
    rng = np.random.default_rng(seed)
    format, blur = str(rng.choice(FORMATS)), str(rng.choice(list(BLUR_MODULES)))
    # Not every six digits are a legal UPC-E, but these are.
    text = "".join(map(str, rng.integers(3, 10, 6))) if format == "UPCE" else None
    frame = simulate(
        seed,
        format,
        text,
        blur=(blur, rng.uniform(*BLUR_MODULES[blur])),
        noise=rng.choice([0.015, 0.015, 0.05, 0.1]),
        bend=rng.choice([0, 0, 0, 70]),
        # Plain decoders scan along rows and columns, so they misread most near these angles.
        angle=rng.choice([0, 90, 180, 270]) + rng.triangular(-45, 0, 45),
    )
    return format, frame.image, frame.text


def count(
    seeds: Sequence[int], readers: dict[str, Callable[[np.ndarray], Sequence[Code]]]
) -> Counter[tuple[str, str]]:
    """Tally (kind, column) over the frames, and print each of our wrong reads."""
    tally: Counter[tuple[str, str]] = Counter()
    for seed in seeds:
        kind, image, text = make_frame(seed)
        tally[kind, "frames"] += 1
        for name, read in readers.items():
            results = read(image)
            wrong = [result for result in results if not same_text(result.text, text)]
            tally[kind, f"{name} right"] += len(results) > len(wrong)
            tally[kind, f"{name} wrong"] += len(wrong)
            for result in wrong if name == OURS else []:
                print(f"seed {seed}: {kind} {text!r} read as {result.format} {result.text!r}")
    return tally


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--frames", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args(argv)
    if args.frames < 1 or args.first_seed < 0:
        parser.error("--frames must be at least 1, and --first-seed at least 0")

    readers = {OURS: skbarcode_tv.scan, "zxing-cpp": peers.read_zxing}
    if peers.pyzbar is not None:
        readers["pyzbar"] = peers.read_pyzbar
    tally = count(range(args.first_seed, args.first_seed + args.frames), readers)

    columns = ["frames", *(f"{name} {what}" for name in readers for what in ("right", "wrong"))]
    kinds = sorted({kind for kind, _ in tally})
    for column in columns:
        tally["all", column] = sum(tally[kind, column] for kind in kinds)
    print(f"{'':8}", *columns, sep="  ")
    for kind in [*kinds, "all"]:
        print(f"{kind:8}", *(f"{tally[kind, c]:{len(c)}}" for c in columns), sep="  ")
    return int(tally["all", f"{OURS} wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())

"""Measure StreamScanner and the camera's display on simulated hand-held clips.

    python benchmarks/stream.py                     every case
    python benchmarks/stream.py follow combine --clips 3
    xvfb-run python benchmarks/stream.py pace --window

follow   the share of frames read, stale payloads after a label swap, and time against pyzbar
combine  clips read from frames that are too noisy alone, beside the single-frame rate
pace     whether the display keeps up with a 1280×720 source at 30 frames a second
memory   resident memory over 10,000 frames
"""

import argparse
import itertools
import os
import sys
import time
from pathlib import Path

import cv2
import numpy as np

if not __package__:
    sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks import peers
from skbarcode_tv import StreamScanner, scan
from skbarcode_tv._camera.overlay import Overlay
from skbarcode_tv._camera.reading import Reader
from skbarcode_tv._camera.sources import Playback
from skbarcode_tv._camera.viewer import Viewer
from skbarcode_tv._camera.window import Window, check_display
from skbarcode_tv._cli.escape import escape
from skbarcode_tv._simulator import clip, clutter

FOLLOW_BLURS = [("shake", 4), ("defocus", 2.5)]
FOLLOW_FRAMES = 60
PACE_FPS, PACE_S = 30, 20


def follow(args: argparse.Namespace) -> None:
    """Targets: at least 90% right, none stale or wrong, at most 1.5× pyzbar's time."""
    clock = time.process_time if args.cpu else time.perf_counter
    for blur in FOLLOW_BLURS:
        right = stale = wrong = plain = 0
        ours_s = plain_s = 0.0
        for seed in range(args.clips):
            frames = list(clip(seed, frames=FOLLOW_FRAMES, blur=blur, swap_at=FOLLOW_FRAMES // 2))
            scanner = StreamScanner(formats=args.formats)
            for frame in frames:
                start = clock()
                texts = {code.text for code in scanner.feed(frame.image)}
                ours_s += clock() - start
                right += frame.text in texts
                stale += frames[0].text in texts - {frame.text}
                wrong += bool(texts - {frame.text, frames[0].text})
                if peers.pyzbar:
                    start = clock()
                    plain += bool(peers.pyzbar.decode(frame.image))
                    plain_s += clock() - start
        count = args.clips * FOLLOW_FRAMES
        print(
            f"  {blur[0]} {blur[1]}: right in {right / count:.1%} of {count} frames, {stale} stale "
            f"after {args.clips} swaps, {wrong} wrong, {1e3 * ours_s / count:.1f} ms a frame"
        )
        if peers.pyzbar:
            print(f"    {ours_s / plain_s:.2f}× the time of pyzbar, which read {plain / count:.1%}")


def combine(args: argparse.Namespace) -> None:
    """Target: at least 80% of 15-frame clips read, at Gaussian σ 0.7 module and noise σ 0.2."""
    together = any_alone = alone = wrong = count = 0
    for seed in range(args.clips):
        frames = list(clip(seed, frames=15, blur=("gauss", 0.7), noise=0.2))
        scanner, truth = StreamScanner(formats=args.formats), frames[0].text
        texts = {code.text for frame in frames for code in scanner.feed(frame.image)}
        singles = [
            truth in {code.text for code in scan(frame.image, formats=args.formats)}
            for frame in frames
        ]
        together += truth in texts
        wrong += len(texts - {truth})
        alone, any_alone, count = alone + sum(singles), any_alone + any(singles), count + 15
    print(f"  StreamScanner read {together} of {args.clips} clips, with {wrong} wrong")
    print(f"  scan read {alone / count:.1%} of single frames, and some frame of {any_alone} clips")


class LagMeter:
    """A screen that notes when each picture is up, against when its frame was due."""

    def __init__(self, window: Window | None) -> None:
        self.window = window
        self.viewer = Viewer(Reader(lambda code, shot: None), Overlay(escape), screen=self)
        self.shown: list[tuple[int, float]] = []
        self._fresh = False

    def show(self, picture: np.ndarray) -> None:
        self._fresh = True
        if self.window:
            self.window.show(picture)

    def key(self, wait_s: float) -> str:
        # A window paints while it waits for a key.
        key = self.window.key(wait_s) if self.window else ""
        if self._fresh:
            self.shown.append((self.viewer.shot.index, time.monotonic()))
        self._fresh = False
        return key

    def close(self) -> None:
        if self.window:
            self.window.close()


def pace(args: argparse.Namespace) -> None:
    """Target: the display keeps pace with 1280×720 at 30 frames a second; lag does not grow."""
    if args.window:
        check_display()
    # The second scene is beyond reading, so that every frame costs a full search.
    for name, blur in [("readable", ("shake", 4)), ("unreadable", ("gauss", 1.6))]:
        frames = clip(0, frames=40, blur=blur, size=(1280, 720), pitch_px=8)
        images = [cv2.cvtColor(frame.image, cv2.COLOR_GRAY2BGR) for frame in frames]
        source = Playback(itertools.cycle(images + images[::-1]), live=True, fps=PACE_FPS)
        meter = LagMeter(Window() if args.window else None)
        start_s = time.monotonic()
        meter.viewer.play(source, PACE_FPS * PACE_S)
        index, shown_s = np.transpose(meter.shown)
        first, *_, last = np.array_split(1e3 * (shown_s - start_s - index / PACE_FPS), 4)
        print(
            f"  {name}: showed {len(index)} of {PACE_FPS * PACE_S} frames, at "
            f"{(len(index) - 1) / np.ptp(shown_s):.1f} a second; median lag {np.median(first):.0f} "
            f"ms in the first quarter and {np.median(last):.0f} ms in the last"
        )


def memory(args: argparse.Namespace) -> None:
    """Target: flat memory while labels come, change and go."""
    statm = Path("/proc/self/statm")
    if not statm.exists():
        print("  needs Linux, to read resident memory")
        return
    scanner, sizes_mb = StreamScanner(formats=args.formats), []

    def images():
        # Every label is new, so that anything kept for each payload would pile up.
        for seed in itertools.count():
            frames = clip(seed, frames=12, blur=FOLLOW_BLURS[seed % 2], swap_at=6)
            for frame in frames:
                yield from [frame.image] * 8
            yield from [clutter(seed)] * 4

    for index, image in enumerate(itertools.islice(images(), args.memory_frames), 1):
        scanner.feed(image)
        if index % max(args.memory_frames // 10, 1) == 0:
            sizes_mb.append(int(statm.read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6)
    sizes = " ".join(f"{size:.0f}" for size in sizes_mb)
    print(f"  MB after each tenth of {args.memory_frames} frames: {sizes}")


CASES = {case.__name__: case for case in (follow, combine, pace, memory)}


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    add("--clips", type=int, default=20, help="clips for each row (default 20)")
    add("--format", action="append", dest="formats", help="look for this format only")
    add("--memory-frames", type=int, default=10_000)
    add("--window", action="store_true", help="use the real window for 'pace'")
    add("--cpu", action="store_true", help="time 'follow' by CPU time, for a busy machine")
    args = parser.parse_args(argv)
    if unknown := set(args.cases) - set(CASES):
        parser.error(f"no case {unknown.pop()!r}: choose from {', '.join(CASES)}")

    # Keep imports and compilation out of the timings.
    for options in ({"blur": ("shake", 4)}, {"blur": ("gauss", 0.7), "noise": 0.2}):
        scanner = StreamScanner(formats=args.formats)
        for frame in clip(1000, frames=4, **options):
            scanner.feed(frame.image)
    for name in args.cases or CASES:
        print(f"{name}. {CASES[name].__doc__}", flush=True)
        CASES[name](args)


if __name__ == "__main__":
    main()

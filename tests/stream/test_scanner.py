import gc
import tracemalloc

import numpy as np
import pytest

from skbarcode_tv import StreamScanner, scan
from skbarcode_tv._simulator import clip, clutter, simulate


def feed(frames, **options):
    scanner = StreamScanner(**options)
    return [[code.text for code in scanner.feed(frame.image)] for frame in frames]


@pytest.mark.parametrize("format", ["QRCode", "DataMatrix", "EAN13"])
@pytest.mark.parametrize("blur", [("shake", 3), ("defocus", 2.5)], ids=str)
def test_each_frame_gives_its_own_label_across_a_swap(format, blur):
    frames = list(clip(1, format, frames=8, blur=blur, swap_at=4))
    results = feed(frames)
    assert frames[3].text != frames[4].text
    assert all(texts in ([], [f.text]) for texts, f in zip(results, frames, strict=True))
    assert sum(map(len, results)) >= 7


def test_the_corners_follow_the_code():
    scanner = StreamScanner(formats="QRCode")
    for frame in clip(2, frames=6, blur=("defocus", 2.5), sway=3):
        (code,) = scanner.feed(frame.image)
        assert np.abs(code.corners - frame.corners).max() < 0.6 * frame.pitch_px


@pytest.mark.parametrize("after", [clutter(0), np.full((480, 640), 90, np.uint8), np.zeros((9, 9))])
def test_a_code_that_has_gone_is_not_reported(after):
    scanner = StreamScanner(formats="QRCode")
    assert all(scanner.feed(frame.image) for frame in clip(1, frames=2, blur=("defocus", 2.5)))
    assert scanner.feed(after) == []


def test_frames_that_are_unreadable_alone_are_read_together():
    frames = list(clip(4, frames=12, blur=("gauss", 0.7), noise=0.2))
    results = feed(frames, formats="QRCode")
    first = results.index([frames[0].text])
    assert scan(frames[first].image, formats="QRCode") == []


@pytest.mark.parametrize("seed", [0, 1])
def test_pooled_evidence_is_not_reported_for_a_lookalike(seed):
    frames = list(clip(seed, frames=12, blur=("gauss", 0.7), noise=0.2, swap_at=9))
    results = feed(frames, formats="QRCode")
    assert [frames[0].text] in results[:9]
    assert [frames[0].text] not in results[9:]


def test_a_second_blurred_code_is_found_while_one_is_tracked():
    first, second = (simulate(seed, blur=("defocus", 2.5)) for seed in (1, 2))
    scanner = StreamScanner(formats="QRCode")
    scanner.feed(np.hstack([first.image, np.full_like(first.image, 128)]))
    both = np.hstack([first.image, second.image])
    codes = [scanner.feed(both) for _ in range(15)][-1]
    assert sorted(code.text for code in codes) == sorted([first.text, second.text])


def test_memory_does_not_grow_with_the_frames():
    images = [frame.image for frame in clip(1, frames=5, blur=("defocus", 2.5), sway=0)]
    scanner = StreamScanner(formats="QRCode")

    def held_after(laps):
        for image in images * laps:
            assert scanner.feed(image)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    held_after(1)
    tracemalloc.start()
    try:
        before, after = held_after(3), held_after(6)
    finally:
        tracemalloc.stop()
    # One frame's fit is several megabytes.
    assert after - before < 1e6


@pytest.mark.parametrize("seed", [1, 5])
def test_a_swap_is_not_mistaken_for_more_noise(seed):
    options = {"blur": ("shake", 4), "noise": 0.04, "swap_at": 6, "swap_text": "A2"}
    results = feed(clip(seed, "QRCode", "A1", frames=8, **options), formats="QRCode")
    assert results == [["A1"]] * 6 + [["A2"]] * 2


def test_a_tracked_code_that_moves_and_sharpens_is_reported_once():
    options = {"text": "hello", "pitch_px": 5, "angle": 0, "tilt": 0}
    blurred = simulate(1, blur=("defocus", 2.5), centre_xy=(300, 220), **options)
    sharp = simulate(1, centre_xy=(340, 260), **options)
    assert feed([blurred, sharp], formats="QRCode") == [["hello"], ["hello"]]

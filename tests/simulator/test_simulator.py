from pathlib import Path

import cv2
import numpy as np
import pytest

from benchmarks.peers import plain_readers, read_zxing
from benchmarks.scoring import labelled_images, load_stored, load_truth, score
from skbarcode_tv._simulator import clip, clutter, make_psf, simulate
from skbarcode_tv._simulator.__main__ import write_samples

DATA = Path(__file__).parents[2] / "data"
FORMATS = "QRCode MicroQRCode RMQRCode DataMatrix Aztec PDF417 EAN13 EAN8 UPCA UPCE ISBN ITF"
FORMATS += " Code128 Code39 Code93 Codabar DataBar DataBarExp DataBarLtd"


def test_a_seed_fixes_the_frame():
    first, again, other = (simulate(seed, blur=("shake", 3)).image for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("format", FORMATS.split())
def test_a_sharp_frame_reads_as_its_text(format):
    frame = simulate(1, format, angle=3, tilt=0)
    assert {code.text for code in read_zxing(frame.image)} == {frame.text}


@pytest.mark.parametrize("inverted", [False, True])
def test_the_corners_place_every_module(inverted):
    frame = simulate(3, tilt=40, inverted=inverted)
    side = len(frame.modules)
    grid = np.float32([[0, 0], [side, 0], [side, side], [0, side]]) - 0.5
    to_grid = cv2.getPerspectiveTransform(np.float32(frame.corners), grid)
    samples = cv2.warpPerspective(frame.image, to_grid, (side, side))
    assert np.array_equal(samples < samples.mean(), frame.modules ^ inverted)


def test_the_psf_is_the_convolution_that_was_applied():
    options = {"noise": 0, "gamma": 1, "jpeg_quality": None}
    sharp, shaken = simulate(4, **options), simulate(4, blur=("shake", 5), **options)

    def misfit(kernel):
        return np.abs(cv2.filter2D(np.float32(sharp.image), -1, kernel) - shaken.image).mean()

    assert misfit(shaken.psf[::-1, ::-1].copy()) < 0.6 * misfit(shaken.psf)


@pytest.mark.parametrize(
    ("kind", "spread_px"), [("gauss", 12 * 2**0.5), ("defocus", 12 / 8**0.5), ("motion", 12**0.5)]
)
def test_a_psf_is_centred_and_of_the_size_asked_for(kind, spread_px):
    psf = make_psf(kind, 12, np.random.default_rng(0))
    y, x = np.indices(psf.shape) - len(psf) // 2
    assert [psf.sum(), (psf * x).sum(), (psf * y).sum()] == pytest.approx([1, 0, 0], abs=1e-4)
    assert np.sqrt((psf * (x**2 + y**2)).sum()) == pytest.approx(spread_px, rel=0.04)


def test_a_bend_moves_the_modules_and_leaves_the_code_readable():
    flat, bent = (simulate(2, tilt=0, bend=bend, pitch_px=6) for bend in (0, 30))
    assert np.abs(flat.image.astype(int) - bent.image).max() > 100
    assert [code.text for code in read_zxing(bent.image)] == [flat.text]


def test_a_clip_drifts_smoothly_with_fresh_blur():
    frames = list(clip(0, frames=12, blur=("shake", 4), size=(320, 240)))
    steps_px = np.abs(np.diff([frame.corners for frame in frames], axis=0)).max(axis=(1, 2))
    assert 0 < steps_px.min() <= steps_px.max() < 8
    assert len({frame.psf.tobytes() for frame in frames}) == 12


@pytest.mark.parametrize("format", ["QRCode", "DataMatrix", "EAN13"])
def test_a_swap_puts_another_label_in_the_same_place(format):
    before, after = clip(0, format, frames=2, swap_at=1, sway=0, angle=0)
    assert before.text != after.text
    assert np.array_equal(before.corners, after.corners)
    assert [code.text for code in read_zxing(after.image)] == [after.text]


@pytest.mark.parametrize("kind", ["text", "stripes", "tiles"])
def test_clutter_holds_no_code(kind):
    image = clutter(0, kind, blur=("gauss", 0))
    assert image.std() > 30
    assert read_zxing(image) == []


@pytest.mark.parametrize(
    ("options", "message"), [({"format": "QR"}, "'QR'"), ({"blur": ("fog", 1)}, "'fog'")]
)
def test_an_unknown_name_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        simulate(0, **options)


def test_the_command_remakes_the_samples(tmp_path):
    write_samples(tmp_path)
    assert (tmp_path / "truth.json").read_text() == (DATA / "truth.json").read_text()
    for name, kept, _ in labelled_images(DATA):
        # The backdrop's lettering differs between versions of OpenCV.
        assert np.median(np.abs(load_stored(tmp_path / name).astype(int) - kept)) <= 1


def test_plain_decoders_read_only_the_sharp_sample():
    for read in plain_readers().values():
        truth = load_truth(DATA).items()
        got = [n for n, labels in truth if all(score(labels, read(load_stored(DATA / n))).found)]
        assert got == ["qr-sharp.jpg"]

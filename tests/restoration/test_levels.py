import numpy as np
import pytest

from skbarcode_tv import binarize_tv_l1
from tests.restoration.codes import degrade, random_code

CODE = random_code(20, 7)
PAGE = np.pad(random_code(15, 6), ((30, 200), (220, 50)), constant_values=1)
LIGHTING = {
    "ramp": lambda code, x, y: (0.25 + 0.6 * code) * (0.2 + 0.8 * x),
    "vignette": lambda code, x, y: (0.25 + 0.6 * code) * (1 - (x - 0.5) ** 2 - (y - 0.5) ** 2),
    "haze": lambda code, x, y: 0.25 * code + 0.7 * y,
    "faint": lambda code, x, y: 0.45 + 0.1 * code,
    "soft shadow": lambda code, x, y: (0.2 + 0.7 * code) * (0.65 + 0.35 * np.tanh(8 * (x - 0.6))),
}


def across_and_down(image):
    return np.meshgrid(*(np.linspace(0, 1, n) for n in image.shape[::-1]))


@pytest.mark.parametrize("code", [CODE, PAGE], ids=["close-up", "page"])
@pytest.mark.parametrize("lighting", LIGHTING)
def test_a_grey_unevenly_lit_photo_is_recovered(code, lighting):
    photo = degrade(LIGHTING[lighting](code, *across_and_down(code)), 0.02)
    assert np.mean(binarize_tv_l1(photo) != code) < 0.002


def test_levels_follow_any_scale():
    photo = degrade(LIGHTING["ramp"](CODE, *across_and_down(CODE)), 0.02)
    np.testing.assert_array_equal(binarize_tv_l1(4000 * photo), binarize_tv_l1(photo))


def test_a_speckled_one_bit_scan_is_cleaned():
    scan = (CODE > 0) ^ (np.random.default_rng(0).random(CODE.shape) < 0.08)
    cleaned = binarize_tv_l1(scan)
    np.testing.assert_array_equal(cleaned, binarize_tv_l1(scan, levels=(0, 1)))
    assert np.mean(cleaned != CODE) < 0.015


def test_estimated_levels_do_nearly_as_well_as_true_ones_in_heavy_noise():
    noisy = degrade(CODE, 0.35)
    errors = [np.sum(binarize_tv_l1(noisy, levels=levels) != CODE) for levels in (None, (0, 1))]
    assert errors[0] < 1.3 * errors[1]


@pytest.mark.parametrize("noise", [0, 0.03])
def test_blank_paper_stays_light(noise):
    assert binarize_tv_l1(degrade(0.3 + 0.6 * across_and_down(CODE)[0], noise)).all()


def test_a_scan_line_and_a_stack_follow_the_light_too():
    line = CODE[40]
    lit = (0.25 + 0.6 * line) * np.linspace(0.4, 1, line.size)
    np.testing.assert_array_equal(binarize_tv_l1(lit), line)
    stack = np.stack([CODE] * 4)
    lit = degrade((0.25 + 0.6 * stack) * np.linspace(0.3, 1, line.size), 0.02)
    np.testing.assert_array_equal(binarize_tv_l1(lit), stack)

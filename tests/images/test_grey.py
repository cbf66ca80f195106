import numpy as np
import pytest
from PIL import Image

from skbarcode_tv._images import load_grey

RAMP = np.tile(np.arange(256, dtype=np.uint8).repeat(3), (12, 1))
DARK = np.kron(np.random.default_rng(0).random((20, 20)) < 0.5, np.ones((4, 4), bool))


def printed(ink, paper):
    return np.where(DARK[..., None], ink, paper).astype(np.uint8)


def contrast(grey):
    return grey[~DARK].mean() - grey[DARK].mean()


@pytest.mark.parametrize(
    "image",
    [
        RAMP[..., None],
        np.dstack([RAMP] * 3),
        np.dstack([RAMP] * 3 + [np.full_like(RAMP, 255)]),
        np.dstack([RAMP] * 3 + [np.zeros_like(RAMP)]),
        np.dstack([RAMP, np.full_like(RAMP, 255)]),
        np.asfortranarray(RAMP),
        RAMP.repeat(2, axis=1)[:, ::2],
        RAMP.astype(np.uint16) * 257,
        (RAMP.astype(np.uint16) * 257).astype(">u2"),
        np.rint(RAMP * (4095 / 255)).astype(np.uint16),
        np.rint(np.dstack([RAMP] * 3) * (1023 / 255)).astype(np.uint16),
        RAMP.astype(np.uint16),
        RAMP.astype(np.int64),
        (RAMP.astype(np.int16) - 128).astype(np.int8),
        RAMP.astype(np.uint32) << 24,
        RAMP / 255,
        RAMP / 127.5 - 1,
        RAMP * 1e-9,
        RAMP * 1e300,
        RAMP.astype(np.float32),
        (RAMP / 255).astype(np.float16),
        np.dstack([RAMP / 255] * 3 + [np.ones(RAMP.shape)]),
        RAMP.astype(np.uint16) + 30_000,
        RAMP.astype(np.int64) + 10**12,
        RAMP.tolist(),
        Image.fromarray(RAMP),
        *(Image.fromarray(RAMP).convert(mode) for mode in ("P", "RGBA", "LA", "CMYK", "I", "F")),
    ],
)
def test_every_container_of_a_picture_gives_the_same_grey(image):
    grey = load_grey(image)
    assert grey.dtype == np.uint8 and grey.flags.c_contiguous
    np.testing.assert_array_equal(grey, RAMP)


def test_deep_data_keeps_its_black_level():
    mid_tones = RAMP.clip(40, 220)
    np.testing.assert_array_equal(load_grey(mid_tones / 255), mid_tones)


def test_a_hot_pixel_does_not_flatten_narrow_data():
    image = np.where(DARK, 1000, 1040).astype(np.uint16)
    image[5, 5], image[50, 50] = 65535, 0
    assert contrast(load_grey(image)) > 250


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int32, np.float32])
def test_zeros_and_ones_become_black_and_white(dtype):
    np.testing.assert_array_equal(load_grey((~DARK).astype(dtype)), 255 * ~DARK)


@pytest.mark.parametrize(
    ("ink", "paper"),
    [
        ((255, 0, 0), (255, 255, 255)),
        ((255, 255, 0), (255, 255, 255)),
        ((0, 255, 255), (255, 255, 255)),
        ((0, 0, 0), (255, 0, 0)),
        ((0, 0, 0), (255, 255, 0)),
        ((0, 0, 255), (255, 255, 0)),
        ((0, 130, 0), (255, 0, 0)),
    ],
)
def test_coloured_ink_stays_dark_in_either_channel_order(ink, paper):
    image = printed(ink, paper)
    assert contrast(load_grey(image)) > 120
    assert np.abs(load_grey(image[..., ::-1]).astype(int) - load_grey(image)).max() <= 1


@pytest.mark.parametrize("paper", [(255, 255, 255), (255, 255, 0)])
def test_a_black_code_survives_in_a_picture_that_is_mostly_yellow_on_white(paper):
    poster = np.vstack([printed((255, 255, 0), (255, 255, 255))] * 30 + [printed((0, 0, 0), paper)])
    assert contrast(load_grey(poster)[-len(DARK) :]) > 90


@pytest.mark.parametrize(("ink", "expected"), [(0, 255), (255, -255)])
def test_a_code_held_in_alpha_alone_is_shown(ink, expected):
    assert contrast(load_grey(printed((ink, ink, ink, 255), (ink, ink, ink, 0)))) == expected


def test_colour_under_transparent_pixels_is_ignored():
    image = printed((0, 0, 0, 255), (0, 0, 0, 0))
    image[~DARK, :3] = np.random.default_rng(0).integers(0, 256, ((~DARK).sum(), 1))
    assert contrast(load_grey(image)) == 255


@pytest.mark.parametrize("shape", [(1, 1), (1, 1, 3), (1, 9, 4), (9, 1, 2), (4, 1), (3, 3, 3)])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, float])
def test_tiny_and_blank_arrays_keep_their_shape(shape, dtype):
    assert load_grey(np.ones(shape, dtype)).shape == shape[:2]


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (np.zeros((0, 5)), "empty"),
        (np.zeros((5, 5), complex), "complex"),
        (np.array([[0, np.nan]]), "NaN"),
        (np.array([[0, np.inf]]), "infinite"),
        (np.zeros(5), r"shape \(5,\)"),
        (np.zeros((3, 9, 9)), r"shape \(3, 9, 9\)"),
        (np.array([["a"]]), "dtype"),
    ],
)
def test_a_bad_array_is_refused_with_the_cause(image, message):
    with pytest.raises(ValueError, match=message):
        load_grey(image)


def test_none_is_refused_with_a_word_on_imread():
    with pytest.raises(TypeError, match="imread"):
        load_grey(None)

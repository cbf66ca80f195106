import numpy as np
import pytest
from PIL import Image

from skbarcode_tv._images import load_grey
from tests.samples import drawn, modules

SOFT_BARS = np.tile(128 + 90 * np.sin(np.arange(200) / 6), (400, 1)).astype(np.uint8)
DITHERED = np.asarray(Image.fromarray(SOFT_BARS).convert("1").convert("L"))


def test_dithered_greys_come_back():
    errors = [
        np.abs(grey.astype(int) - SOFT_BARS).mean() for grey in (load_grey(DITHERED), DITHERED)
    ]
    assert errors[0] < errors[1] / 5


@pytest.mark.parametrize("format", ["QRCode", "DataMatrix", "Aztec"])
@pytest.mark.parametrize("length", [5, 50, 500, 1000])
def test_a_crisp_code_at_one_pixel_a_module_is_untouched_even_beside_a_dithered_logo(
    format, length
):
    code = drawn(modules(np.random.default_rng(length).bytes(length), format), 1)
    page = np.full((700, 300), 255, np.uint8)
    page[: len(code), : code.shape[1]], page[-400:, :200] = code, DITHERED
    np.testing.assert_array_equal(load_grey(page)[: len(code), : code.shape[1]], code)

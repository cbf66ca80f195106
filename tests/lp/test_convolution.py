import numpy as np
import pytest
from scipy import ndimage

from skbarcode_tv._lp import convolution
from skbarcode_tv._lp.pixels import convolution_matrix
from skbarcode_tv._lp.threads import Team

SHAPES = [
    ((30,), (6,)),
    ((9, 13), (1, 1)),
    ((9, 13), (4, 7)),
    ((70, 90), (11, 2)),
    ((3, 4), (5, 8)),
    ((5, 6, 7), (2, 3, 4)),
]


@pytest.mark.parametrize(("shape", "psf_shape"), SHAPES)
def test_matrix_convolves_as_ndimage_does(shape, psf_shape):
    rng = np.random.default_rng(0)
    image, psf = rng.random(shape), rng.random(psf_shape)
    expected = ndimage.convolve(image, psf, mode="reflect")
    assert convolution_matrix(psf, shape) @ image.ravel() == pytest.approx(expected.ravel())


@pytest.mark.parametrize("route", ["dense", "separable", "fft"])
@pytest.mark.parametrize(("shape", "psf_shape"), SHAPES)
def test_every_route_is_the_matrix_and_its_transpose(shape, psf_shape, route, monkeypatch):
    monkeypatch.setattr(convolution, "FFT_COST_TAPS", 0 if route == "fft" else 10**6)
    monkeypatch.setattr(convolution, "FFT_BAND_PIXELS", 20)
    rng = np.random.default_rng(0)
    image, psf = rng.random(shape, np.float32), rng.random(psf_shape)
    if route == "separable":
        psf = psf[..., :1] * rng.random(psf_shape[-1])
    matrix, out = convolution_matrix(psf, shape), np.empty_like(image)
    blur = convolution.make_convolution(psf, shape, np.float32, Team(1))

    blur.apply(image, out)
    np.testing.assert_allclose(out.ravel(), matrix @ image.ravel(), rtol=1e-4, atol=1e-5)
    blur.apply_transposed(image, out)
    np.testing.assert_allclose(out.ravel(), matrix.T @ image.ravel(), rtol=1e-4, atol=1e-5)


def test_only_a_large_psf_of_high_rank_takes_the_fft():
    def route(psf):
        return type(convolution.make_convolution(psf, (50, 50), np.float32, Team(1)))

    assert route(np.ones((23, 23))) is convolution.SeparableConvolution
    assert route(np.random.default_rng(0).random((23, 23))) is convolution.FourierConvolution

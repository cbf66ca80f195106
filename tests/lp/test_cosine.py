import numpy as np
import pytest

from skbarcode_tv import deblur_tv_l1_aniso, tv_l1_energy
from skbarcode_tv._lp import cosine
from skbarcode_tv._lp.pixels import convolution_matrix, difference_matrix
from skbarcode_tv._lp.threads import Team
from tests.restoration.codes import degrade, hat, random_code

FLOAT64 = np.dtype(np.float64)


def test_a_symmetric_psfs_system_is_solved_exactly():
    values = np.random.default_rng(0).random((9, 7))
    blur, differences = convolution_matrix(hat(3), (9, 7)), difference_matrix((9, 7))
    x = cosine.CosineSystem(hat(3), (9, 7), FLOAT64, Team(1), False).solve(values.copy(), 3, 0.5)
    matrix = 3 * blur.T @ blur + 0.5 * differences.T @ differences
    assert matrix @ x.ravel() == pytest.approx(values.ravel())
    x = cosine.solve_poisson(values.copy(), Team(1))
    assert differences.T @ differences @ x.ravel() == pytest.approx(values.ravel() - values.mean())


@pytest.mark.parametrize("psf", [np.eye(3), np.ones((2, 4)), np.triu(np.ones((4, 3)))])
def test_the_symbol_bounds_a_lopsided_blur(psf):
    system = cosine.CosineSystem(psf, (6, 7), FLOAT64, Team(1), False)
    inverse = [system.solve(unit.reshape(6, 7), 1, 1e-6).ravel() for unit in np.eye(42)]
    blur = convolution_matrix(psf, (6, 7)).toarray()
    assert np.linalg.eigvalsh(blur @ np.array(inverse) @ blur.T).max() <= 1 + 1e-6


@pytest.mark.parametrize("psf", [hat(3), np.array([[0.5, 0.1], [0.1, 0.3]])])
def test_padding_sides_of_prime_length_costs_no_accuracy(psf):
    image = degrade(random_code(15, 6)[:89, :97], 0.05, psf)
    assert all(cosine._fast_length(n, 5) > n for n in image.shape)
    _, proof = deblur_tv_l1_aniso(image, psf, eps=1e-4, return_certificate=True)
    u = deblur_tv_l1_aniso(image, psf, clip=False)
    assert 1 <= tv_l1_energy(u, image, 0.1, psf) / proof.lower_bound <= 1.001

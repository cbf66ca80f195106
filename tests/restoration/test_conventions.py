"""The three functions behave as scikit-image's do."""

import doctest
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from skimage.restoration import calibrate_denoiser
from skimage.util import apply_parallel, img_as_float

import skbarcode_tv
from skbarcode_tv import _restoration, binarize_tv_l1, deblur_tv_l1_aniso, denoise_tv_l1_aniso
from tests.restoration.codes import degrade, hat, random_code

DEBLUR = partial(deblur_tv_l1_aniso, psf=hat(2))
every_function = pytest.mark.parametrize("function", [denoise_tv_l1_aniso, DEBLUR, binarize_tv_l1])
CODE = random_code(4, 6)[:, 3:]
IMAGE = np.clip(degrade(0.2 + 0.6 * CODE, 0.05), 0, 1)


@pytest.mark.parametrize("solver", ["auto", "highs"])
@pytest.mark.parametrize(
    ("given", "returned"),
    [("f2", "f4"), ("f4", "f4"), (">f4", "f4"), ("f8", "f8"), ("g", "f8"), ("?", "f8")],
)
def test_float32_and_float64_are_kept(given, returned, solver):
    image = CODE[:12, :12].astype(given)
    assert denoise_tv_l1_aniso(image, solver=solver).dtype == returned
    assert DEBLUR(image, solver=solver).dtype == returned
    assert binarize_tv_l1(image, solver=solver).dtype == bool


@every_function
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.int16])
def test_integers_are_scaled_by_img_as_float(function, dtype):
    image = (IMAGE * np.iinfo(dtype).max).astype(dtype)
    np.testing.assert_array_equal(function(image), function(img_as_float(image)))


def test_clip_limits_to_plus_and_minus_one_as_richardson_lucy_does():
    free = DEBLUR(6 * IMAGE - 3, clip=False)
    assert free.min() < -1.5 < 1.5 < free.max()
    np.testing.assert_array_equal(DEBLUR(6 * IMAGE - 3), np.clip(free, -1, 1))


@every_function
@pytest.mark.parametrize("axis", [0, 1, 2, -1, -3])
def test_channels_on_any_axis_are_solved_alone(function, axis):
    channels = [IMAGE, 1 - IMAGE, IMAGE[::-1]]
    solve = partial(function, return_certificate=True)
    result, certificate = solve(np.stack(channels, axis), channel_axis=axis)
    results, parts = zip(*map(solve, channels), strict=True)
    np.testing.assert_array_equal(result, np.stack(results, axis))
    np.testing.assert_array_equal(certificate.v[1], np.stack([part.v[1] for part in parts], axis))
    assert certificate.energy == pytest.approx(sum(part.energy for part in parts))


@every_function
@pytest.mark.parametrize("view", [IMAGE.T, IMAGE[::-1, ::2], np.broadcast_to(IMAGE[9], (9, 33))])
def test_strided_and_read_only_input_is_neither_changed_nor_returned(function, view):
    view, before = view.view(), view.copy(order="C")
    view.flags.writeable = False
    result = function(view, weight=0.2)
    np.testing.assert_allclose(result, function(before, weight=0.2), atol=1e-4)
    np.testing.assert_array_equal(view, before)
    assert result.flags.writeable
    assert not np.shares_memory(result, view)


@pytest.mark.parametrize("solver", ["auto", "highs"])
@pytest.mark.parametrize("shape", [(1,), (1, 1), (1, 7), (7, 1), (5, 6), (3, 1, 4)])
def test_a_blank_image_of_any_shape_is_unchanged(shape, solver):
    image, psf = np.full(shape, 0.75), np.full((2,) * len(shape), 0.5 ** len(shape))
    np.testing.assert_allclose(denoise_tv_l1_aniso(image, solver=solver), image)
    np.testing.assert_allclose(deblur_tv_l1_aniso(image, psf, solver=solver), image)
    assert binarize_tv_l1(image, solver=solver).all()


@every_function
def test_apply_parallel_gives_nearly_the_whole_images_result(function):
    pytest.importorskip("dask")
    image = degrade(random_code(8, 8), 0.05, hat(2))
    whole = function(image)
    tiled = apply_parallel(function, image, chunks=40, depth=16, mode="reflect", dtype=whole.dtype)
    assert np.mean((tiled > 0.5) != (whole > 0.5)) < 0.005


def test_calibrate_denoiser_finds_a_weight_that_denoises():
    code = random_code(6, 8)
    noisy = degrade(code, 0.3)
    best = calibrate_denoiser(noisy, denoise_tv_l1_aniso, {"weight": [0.1, 0.8, 20]})
    assert best.keywords["denoiser_kwargs"] == {"weight": 0.8}
    assert np.abs(best(noisy) - code).mean() < 0.6 * np.abs(noisy - code).mean()


@pytest.mark.parametrize("name", _restoration.__all__)
def test_docstring_examples_run(name):
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(getattr(skbarcode_tv, name), name, globs={}):
        runner.run(test)
    assert runner.tries
    assert not runner.failures


def test_numba_waits_for_a_fast_solve_and_no_decoder_is_loaded():
    script = """if True:
        import sys
        from skbarcode_tv import denoise_tv_l1_aniso as denoise
        denoise([0.0, 1.0], solver="highs")
        assert "numba" not in sys.modules
        denoise([0.0, 1.0])
        assert "numba" in sys.modules and not {"cv2", "pyzbar", "zxingcpp"} & set(sys.modules)
    """
    subprocess.run([sys.executable, "-c", script], check=True)


@every_function
@pytest.mark.parametrize(
    ("image", "options", "cause"),
    [
        (np.empty((0, 4)), {}, "empty"),
        (IMAGE + 0j, {}, "complex"),
        (np.where(CODE, np.nan, 0), {}, "NaN"),
        (np.where(CODE, np.inf, 0), {}, "infinite"),
        (0.5, {}, "single number"),
        (np.float32([[3e38, -3e38]]), {}, "overflow"),
        ("photo.png", {}, "array of numbers"),
        (IMAGE, {"weight": -1}, "weight must not be negative"),
        (IMAGE, {"weight": np.nan}, "weight must be finite"),
        (IMAGE, {"weight": "1"}, "weight must be a real number"),
        (IMAGE, {"solver": "simplex"}, "solver 'simplex'"),
        (IMAGE, {"channel_axis": 2}, "channel_axis"),
        (IMAGE[0], {"channel_axis": 0}, "only axis"),
        (np.eye(600), {"solver": "highs"}, "limit is 262,144"),
    ],
)
def test_bad_input_names_its_cause(function, image, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        function(image, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"psf": [[1, -1]]}, "sums to zero"),
        ({"psf": np.zeros((3, 3))}, "sums to zero"),
        ({"psf": [[np.nan]]}, "psf contains NaN"),
        ({"psf": [1.0]}, "psf is 1-D"),
        ({"psf": None}, "not None"),
        ({"psf": np.ones((80, 80)), "solver": "highs"}, "limit is 5,000,000"),
        ({"eps": -1}, "eps"),
        ({"max_num_iter": 0}, "max_num_iter"),
        ({"max_num_iter": 2.5}, "max_num_iter"),
    ],
)
def test_bad_deblurring_options_name_their_cause(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        DEBLUR(IMAGE, **options)


@pytest.mark.parametrize("levels", [(1, 0), (0.5, 0.5), (0, np.nan), 0.5, (0, 1, 2), (0, 255)])
def test_bad_levels_are_refused(levels):
    with pytest.raises(ValueError, match="levels"):
        binarize_tv_l1((255 * IMAGE).astype(np.uint8), levels=levels)

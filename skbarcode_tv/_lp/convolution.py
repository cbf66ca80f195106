"""Convolution with reflection at the border, and its transpose, by the route that suits the PSF.

Both routes act on C-contiguous arrays of one shape and dtype, and write into `out`.
"""

import math
from typing import Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy import fft, sparse

from .._jit import kernel, uintp
from .pixels import convolution_matrix
from .threads import Team

# A convolution by FFT costs about as much as this many multiplications a pixel.
FFT_COST_TAPS = 200
# Starting on a filter costs about as much as this many taps.
FILTER_COST_TAPS = 8
# The FFT takes bands of about this many pixels, to bound its memory.
FFT_BAND_PIXELS = 1_000_000
# Taps applied in one pass over a row, to keep the running sum in registers.
GROUP = 8
# Rows are filtered in blocks of about this many pixels, which fit the L1 cache.
BLOCK_PIXELS = 2048


class Convolution(Protocol):
    def apply(self, image: NDArray, out: NDArray) -> None: ...

    def apply_transposed(self, image: NDArray, out: NDArray) -> None: ...


def make_convolution(
    psf: NDArray, shape: tuple[int, ...], dtype: DTypeLike, team: Team
) -> Convolution:
    """The cheapest form of `scipy.ndimage.convolve(·, psf, mode="reflect")`."""
    rows = psf.reshape(-1, psf.shape[-1])
    left, values, right = np.linalg.svd(rows, full_matrices=False)
    kept = values > values[0] * np.finfo(dtype).eps
    by_rank = list(zip((left * values).T[kept], right[kept], strict=True))
    by_row = [(np.arange(len(rows)) == i, row) for i, row in enumerate(rows) if row.any()]
    terms = min(by_rank, by_row, key=_cost_taps)
    if _cost_taps(terms) > FFT_COST_TAPS:
        return FourierConvolution(psf, shape, dtype, team)
    terms = [(across.reshape(psf.shape[:-1]), along) for across, along in terms]
    return SeparableConvolution(terms, shape, dtype, team)


def _cost_taps(terms: list[tuple[NDArray, NDArray]]) -> int:
    return sum(FILTER_COST_TAPS + int(np.count_nonzero(part)) for term in terms for part in term)


class SeparableConvolution:
    """A sum of terms, each a filter across rows followed by a filter along them."""

    def __init__(
        self,
        terms: list[tuple[NDArray, NDArray]],
        shape: tuple[int, ...],
        dtype: DTypeLike,
        team: Team,
    ) -> None:
        self._team, self._width, self._rows = team, shape[-1], math.prod(shape[:-1])
        across = [convolution_matrix(np.atleast_1d(mix), shape[:-1] or (1,)) for mix, _ in terms]
        along = np.array([taps for _, taps in terms])
        length = along.shape[1]
        margins = (length - 1) // 2, length // 2
        columns = np.pad(np.arange(self._width), margins, mode="symmetric")
        self._forward = (
            _as_taps(sparse.vstack(across), self._width, dtype),
            _as_taps(along[:, ::-1], 1, dtype),
            columns,
        )
        self._transposed = (
            _as_taps(sparse.vstack([matrix.T for matrix in across]), self._width, dtype),
            _as_taps(along, 1, dtype),
            columns,
        )

    def apply(self, image: NDArray, out: NDArray) -> None:
        self._run(image, out, self._forward, False)

    def apply_transposed(self, image: NDArray, out: NDArray) -> None:
        self._run(image, out, self._transposed, True)

    def _run(self, image: NDArray, out: NDArray, filters: tuple, transposed: bool) -> None:
        arrays = image.ravel(), out.ravel()
        self._team.split(_filter_rows, self._rows, *arrays, self._width, *filters, transposed)


Taps = tuple[NDArray, NDArray, NDArray]


def _as_taps(filters: NDArray | sparse.sparray, stride: int, dtype: DTypeLike) -> Taps:
    """One filter a row, as where each starts in the lists, the taps' offsets, and their values."""
    matrix = sparse.csr_array(filters)
    offsets = matrix.indices.astype(np.uintp) * np.uintp(stride)
    return matrix.indptr.astype(np.intp), offsets, matrix.data.astype(dtype)


@kernel(inline="always")
def _tap(offsets: NDArray, values: NDArray, k: int, stop: int) -> tuple[int, float]:
    """Tap `k`, or past the filter's end a harmless tap of zero."""
    return (offsets[k], values[k]) if k < stop else (offsets[stop - 1], values.dtype.type(0))


@kernel(inline="always")
def _add_filtered(out: NDArray, at: int, count: int, source: NDArray, taps: Taps, i: int) -> None:
    """Add filter `i` of `source` to `out[at : at + count]`."""
    starts, offsets, values = taps
    k, stop, base = starts[i], starts[i + 1], uintp(at)
    while stop - k > 2:
        o0, v0 = _tap(offsets, values, k, stop)
        o1, v1 = _tap(offsets, values, k + 1, stop)
        o2, v2 = _tap(offsets, values, k + 2, stop)
        o3, v3 = _tap(offsets, values, k + 3, stop)
        o4, v4 = _tap(offsets, values, k + 4, stop)
        o5, v5 = _tap(offsets, values, k + 5, stop)
        o6, v6 = _tap(offsets, values, k + 6, stop)
        o7, v7 = _tap(offsets, values, k + 7, stop)
        for j in range(uintp(count)):
            out[base + j] += (
                v0 * source[o0 + j]
                + v1 * source[o1 + j]
                + v2 * source[o2 + j]
                + v3 * source[o3 + j]
            ) + (
                v4 * source[o4 + j]
                + v5 * source[o5 + j]
                + v6 * source[o6 + j]
                + v7 * source[o7 + j]
            )
        k += GROUP
    while k < stop:
        offset, value = offsets[k], values[k]
        for j in range(uintp(count)):
            out[base + j] += value * source[offset + j]
        k += 1


@kernel
def _filter_rows(
    start: int,
    stop: int,
    image: NDArray,
    out: NDArray,
    width: int,
    across: Taps,
    along: Taps,
    columns: NDArray,
    transposed: bool,
) -> None:
    """Rows [start, stop) of the convolution. `columns` maps a padded row to the image's columns.

    The convolution fills a row's padding by reflection. Its transpose leaves the padding zero,
    computes a result as wide as a padded row, and folds the ends of that back in.
    """
    rows, terms, padding = image.size // width, along[0].size - 1, columns.size - width
    before = padding // 2
    # A block's rows lie end to end with their padding, and are filtered along as one long row.
    at, skip = (padding, before) if transposed else (before, 0)
    pitch = width + padding
    height = max(1, BLOCK_PIXELS // pitch)
    padded = np.empty(height * pitch + padding, image.dtype)
    total = np.empty(height * pitch, image.dtype)
    for top in range(start, stop, height):
        count = min(height, stop - top)
        total[:] = 0
        for term in range(terms):
            padded[:] = 0
            for i in range(count):
                _add_filtered(padded, i * pitch + at, width, image, across, term * rows + top + i)
            for k in range(0 if transposed else padding):
                j = k if k < before else width + k
                for base in range(0, count * pitch, pitch):
                    padded[uintp(base + j)] = padded[uintp(base + before + columns[j])]
            _add_filtered(total, 0, count * pitch, padded, along, term)
        for k in range(padding if transposed else 0):
            j = k if k < before else width + k
            for base in range(0, count * pitch, pitch):
                total[uintp(base + before + columns[j])] += total[uintp(base + j)]
        for i in range(count):
            for j in range(uintp(width)):
                out[uintp((top + i) * width) + j] = total[uintp(i * pitch + skip) + j]


class FourierConvolution:
    """Overlap-save in bands along the first axis, for a large PSF of high rank."""

    def __init__(self, psf: NDArray, shape: tuple[int, ...], dtype: DTypeLike, team: Team) -> None:
        self._workers, self._shape, self._psf_shape = team.size, shape, psf.shape
        self._sources = [
            np.pad(np.arange(n), ((k - 1) // 2, k // 2), mode="symmetric")
            for n, k in zip(shape, psf.shape, strict=True)
        ]
        tallest = max(FFT_BAND_PIXELS // math.prod(shape[1:]), 2 * psf.shape[0])
        self._height = math.ceil(shape[0] / math.ceil(shape[0] / tallest))
        self._fft_shape = [
            fft.next_fast_len(n + k - 1, real=True)
            for n, k in zip((self._height, *shape[1:]), psf.shape, strict=True)
        ]
        self._spectrum = fft.rfftn(np.flip(psf).astype(dtype), self._fft_shape)
        self._conjugate = self._spectrum.conj()

    def apply(self, image: NDArray, out: NDArray) -> None:
        for top in range(0, len(out), self._height):
            band = out[top : top + self._height]
            padded = image
            for axis, sources in enumerate(self._band_sources(top, len(band))):
                padded = padded.take(sources, axis)
            band[...] = self._multiply(padded, self._conjugate, band.shape)

    def apply_transposed(self, image: NDArray, out: NDArray) -> None:
        out[...] = 0
        for top in range(0, len(out), self._height):
            band = image[top : top + self._height]
            sources = self._band_sources(top, len(band))
            spread = self._multiply(band, self._spectrum, tuple(map(len, sources)))
            for axis in range(1, out.ndim):
                spread = self._fold(spread, axis)
            _add_rows(out.reshape(len(out), -1), sources[0], spread.reshape(len(spread), -1).copy())

    def _band_sources(self, top: int, height: int) -> list[NDArray]:
        return [self._sources[0][top : top + height + self._psf_shape[0] - 1], *self._sources[1:]]

    def _multiply(self, band: NDArray, spectrum: NDArray, shape: tuple[int, ...]) -> NDArray:
        product = fft.rfftn(band, self._fft_shape, workers=self._workers)
        product *= spectrum
        result = fft.irfftn(product, self._fft_shape, overwrite_x=True, workers=self._workers)
        return result[tuple(map(slice, shape))]

    def _fold(self, spread: NDArray, axis: int) -> NDArray:
        """Add the padding along `axis` to the pixels that it reflects, and drop it."""
        before, length = (self._psf_shape[axis] - 1) // 2, self._shape[axis]
        slices, sources = np.moveaxis(spread, axis, 0), self._sources[axis]
        for j in (*range(before), *range(before + length, len(sources))):
            slices[before + sources[j]] += slices[j]
        return np.moveaxis(slices[before : before + length], 0, axis)


@kernel
def _add_rows(out: NDArray, targets: NDArray, rows: NDArray) -> None:
    for i, target in enumerate(targets):
        for j in range(uintp(rows.shape[1])):
            out[target, j] += rows[i, j]

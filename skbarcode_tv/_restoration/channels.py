"""Solve each channel of an image alone, and put the results together."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .certificate import Certificate

ChannelSolver = Callable[[NDArray], tuple[NDArray, Certificate | None]]


def split_channels(image: NDArray, channel_axis: int | None) -> list[NDArray]:
    """Views of the channels; the image itself if it has none."""
    return [image] if channel_axis is None else list(np.moveaxis(image, channel_axis, 0))


def spatial_shape(image: NDArray, channel_axis: int | None) -> tuple[int, ...]:
    return tuple(n for axis, n in enumerate(image.shape) if axis != channel_axis)


def long_axes(shape: tuple[int, ...]) -> list[int]:
    """The axes that the solvers see: those longer than one pixel, or else the first."""
    return [axis for axis, n in enumerate(shape) if n > 1] or [0]


def solve_channels(
    solve: ChannelSolver, image: NDArray, channel_axis: int | None
) -> tuple[NDArray, Certificate | None]:
    """Call `solve` on each channel, reduced to its `long_axes`."""
    shape = spatial_shape(image, channel_axis)
    axes = long_axes(shape)
    results, certificates = [], []
    for channel in split_channels(image, channel_axis):
        result, certificate = solve(channel.reshape([shape[axis] for axis in axes]))
        results.append(np.ascontiguousarray(result).reshape(shape))
        if certificate:
            certificates.append(certificate)
    joined = results[0] if channel_axis is None else np.stack(results, channel_axis)
    if not certificates:
        return joined, None
    v = np.zeros((len(shape), *image.shape), image.dtype)
    for k, axis in enumerate(axes):
        for target, part in zip(split_channels(v[axis], channel_axis), certificates, strict=True):
            target[...] = part.v[k].reshape(shape)
    return joined, Certificate(
        energy=math.fsum(part.energy for part in certificates),
        lower_bound=math.fsum(part.lower_bound for part in certificates),
        iterations=max(part.iterations for part in certificates),
        v=v,
    )

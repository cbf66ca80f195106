"""Clean codes, and the paper's ways of spoiling them."""

import numpy as np
from scipy import ndimage


def draw(modules, pitch_px):
    """`modules` (1 is light) in a light margin of one module."""
    return np.kron(np.pad(modules, 1, constant_values=1), np.ones((pitch_px, pitch_px)))


def random_code(size, pitch_px, seed=0):
    return draw(np.random.default_rng(seed).integers(0, 2, (size, size)), pitch_px)


def chequer(pitch_px):
    """Three modules by three, five of them dark."""
    return draw(np.indices((3, 3)).sum(axis=0) % 2, pitch_px)


def hat(radius):
    taps = radius - np.abs(np.arange(1.0 - radius, radius))
    return np.outer(taps, taps) / taps.sum() ** 2


def degrade(code, noise, psf=None):
    blurred = code if psf is None else ndimage.convolve(code, psf, mode="reflect")
    return blurred + noise * np.random.default_rng(1).standard_normal(code.shape)

"""Redo the paper's numerical experiments: ``python demos/paper.py [FOLDER]``.

Saves four figures in FOLDER, by default the current one, and prints tables of pixel errors. A
pixel is wrong if it lies on the other side of 0.5 from the clean code's. Our functions run at the
paper's settings and at their best; scikit-image's are shown at their best.
"""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
from skimage import restoration

from skbarcode_tv import binarize_tv_l1, deblur_tv_l1_aniso, denoise_tv_l1_aniso, tv_l1_energy

# The paper does not give its codes, so these are random, with a margin wider than any blur.
MODULES, MARGIN_MODULES = 12, 2
# Noise does not compress, so the figures keep few greys.
FIGURE_GREYS = 16


@dataclass(frozen=True)
class Result:
    method: str
    setting: str
    image: NDArray
    wrong_pixels: int


@dataclass(frozen=True)
class Experiment:
    title: str
    clean: NDArray
    observed: NDArray
    results: list[Result]


def draw(modules: NDArray, pitch_px: int, margin: int = MARGIN_MODULES) -> NDArray:
    return np.kron(np.pad(modules, margin, constant_values=1), np.ones((pitch_px, pitch_px)))


def random_code(pitch_px: int) -> NDArray:
    return draw(np.random.default_rng(0).integers(0, 2, (MODULES, MODULES)), pitch_px)


def hat(radius: int) -> NDArray:
    """The paper's kernel: (1, 2, …, r, …, 2, 1) along each axis, normalised."""
    taps = radius - np.abs(np.arange(1.0 - radius, radius))
    return np.outer(taps, taps) / taps.sum() ** 2


def add_noise(image: NDArray, amplitude: float) -> NDArray:
    return image + amplitude * np.random.default_rng(1).standard_normal(image.shape)


def wrong_pixels(image: NDArray, clean: NDArray) -> int:
    return int(np.count_nonzero((image > 0.5) != clean))


def best(
    clean: NDArray, method: str, name: str, values: Iterable, restore: Callable[..., NDArray]
) -> Result:
    """`restore` at the value with the fewest wrong pixels."""
    images = ((value, restore(value)) for value in values)
    results = [Result(method, f"{name} {v:.3g}", u, wrong_pixels(u, clean)) for v, u in images]
    return min(results, key=lambda result: result.wrong_pixels)


def best_tv(clean: NDArray, observed: NDArray) -> Result:
    """The better of scikit-image's two TV denoisers, one of them made anisotropic."""
    chambolle = partial(restoration.denoise_tv_chambolle, observed)
    bregman = partial(restoration.denoise_tv_bregman, observed, isotropic=False)
    return min(
        best(clean, "skimage TV", "Chambolle", np.geomspace(0.002, 2, 25), chambolle),
        best(clean, "skimage TV", "Bregman", np.geomspace(0.3, 30, 17), bregman),
        key=lambda result: result.wrong_pixels,
    )


def denoising(amplitude: float) -> Experiment:
    clean = random_code(8)
    noisy = add_noise(clean, amplitude)

    def f1(fidelity: float) -> NDArray:
        return denoise_tv_l1_aniso(noisy, 1 / fidelity)

    def f2(fidelity: float) -> NDArray:
        return binarize_tv_l1(noisy, 1 / fidelity, levels=(0, 1))

    fidelities = 0.6, 0.75, 1, 1.25, 1.5, 2, 3
    results = [
        best(clean, "F1, paper's", "λ", [75], f1),
        best(clean, "F1, best", "λ", fidelities, f1),
        best(clean, "F2, paper's", "λ", [2], f2),
        best(clean, "F2, best", "λ", fidelities, f2),
        best_tv(clean, noisy),
    ]
    return Experiment(f"noise {amplitude}", clean, noisy, results)


def deblurring(clean: NDArray, radius: int, amplitude: float) -> Experiment:
    psf = hat(radius)
    observed = add_noise(ndimage.convolve(clean, psf), amplitude)
    # The peers assume a periodic or a black surround, so they are given a reflected one.
    pad = 8 * radius
    padded, inner = np.pad(observed, pad, mode="symmetric"), (slice(pad, -pad),) * 2

    def f3(fidelity: float) -> NDArray:
        return deblur_tv_l1_aniso(observed, psf, 1 / fidelity)

    def wiener(balance: float) -> NDArray:
        return restoration.wiener(padded, psf, balance, clip=False)[inner]

    def richardson_lucy(steps: int) -> NDArray:
        # It needs positive data, and does better with an offset than with the noise cut off.
        lift = 1e-3 - min(padded.min(), 0)
        return restoration.richardson_lucy(padded + lift, psf, steps, clip=False)[inner] - lift

    results = [
        best(clean, "F3, paper's", "λ", [10], f3),
        best(clean, "F3, best", "λ", (2, 3, 5, 7, 10, 15, 20, 40, 100), f3),
        best_tv(clean, observed),
        best(clean, "Wiener", "balance", np.geomspace(1e-9, 1e3, 49), wiener),
        best(clean, "Richardson-Lucy", "steps", (3, 6, 12, 25, 50, 100, 200, 800), richardson_lucy),
    ]
    return Experiment(f"r {radius}, noise {amplitude}", clean, observed, results)


def noiseless() -> Experiment:
    clean, psf = random_code(8), hat(8)
    blurred = ndimage.convolve(clean, psf)

    def f3(fidelity: float) -> NDArray:
        return deblur_tv_l1_aniso(blurred, psf, 1 / fidelity)

    results = [best(clean, f"F3, λ {fidelity}", "λ", [fidelity], f3) for fidelity in (1, 4, 8)]
    return Experiment(
        "r 8, no noise", clean, blurred, results + deblurring(clean, 8, 0).results[1:]
    )


def print_thresholds() -> None:
    """Under blur, the clean code is not the minimiser just above the paper's 4/p = 0.5."""
    chequer = draw(np.indices((3, 3)).sum(axis=0) % 2, 8, margin=1)
    print("\n| r | λ | energy of the clean code | least energy |\n| --- | --- | --- | --- |")
    for radius, fidelity in (2, 0.55), (2, 1), (8, 4), (8, 8):
        psf, weight = hat(radius), 1 / fidelity
        blurred = ndimage.convolve(chequer, psf)
        u = deblur_tv_l1_aniso(blurred, psf, weight, clip=False, solver="highs")
        clean, least = (fidelity * tv_l1_energy(x, blurred, weight, psf) for x in (chequer, u))
        print(f"| {radius} | {fidelity} | {clean:.2f} | {least:.2f} |")


def print_table(experiments: list[Experiment]) -> None:
    header = ["input", "pixels", "wrong before", *(r.method for r in experiments[0].results)]
    rows = [header, ["---"] * len(header)]
    for e in experiments:
        cells = [
            f"{r.wrong_pixels}" + ("" if r.setting in r.method else f" ({r.setting})")
            for r in e.results
        ]
        rows.append([e.title, f"{e.clean.size}", f"{wrong_pixels(e.observed, e.clean)}", *cells])
    print("", *("| " + " | ".join(row) + " |" for row in rows), sep="\n")


def save_figure(experiments: list[Experiment], path: Path) -> None:
    rows, columns = len(experiments), 2 + len(experiments[0].results)
    figure, axes = plt.subplots(
        rows, columns, figsize=(1.4 * columns, 1.75 * rows), layout="constrained", squeeze=False
    )
    for e, row in zip(experiments, axes, strict=True):
        panels = [("clean", e.clean), (e.title, e.observed)]
        panels += [(r.method, r.image) for r in e.results]
        for ax, (title, image) in zip(row, panels, strict=True):
            ax.imshow(image, cmap="gray", vmin=0, vmax=1)
            ax.set(xticks=[], yticks=[])
            ax.set_title(title, fontsize=9)
            if image is not e.clean:
                ax.set_xlabel(f"{wrong_pixels(image, e.clean)} wrong", fontsize=9)
    figure.savefig(path, dpi=90)
    plt.close(figure)
    with Image.open(path) as picture:
        small = picture.convert("L").quantize(FIGURE_GREYS)
    small.save(path, optimize=True)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    figures = {
        "noise": [denoising(0.2), denoising(0.35)],
        "square": [deblurring(draw(np.zeros((1, 1)), 12), 12, 0.1)],
        "noiseless": [noiseless()],
        "blur": [deblurring(random_code(12), r, a) for r, a in ((8, 0.02), (8, 0.2), (12, 0.2))],
    }
    for name, experiments in figures.items():
        print_table(experiments)
        save_figure(experiments, folder / f"paper-{name}.png")
    print_thresholds()


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))

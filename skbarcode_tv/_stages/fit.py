"""The state of a blind restoration: pose, light, PSF and modules, each as good as it is so far."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache

import cv2
import numpy as np

from .._lp.grid import Stamps
from .._symbologies.layout import DARK, FREE, Layout
from .beliefs import Beliefs
from .frame import Frame
from .imaging import blurred_stamps, sharp_stamps
from .light import Light, even_light, patchy_light, shaded

# In darkness. The first round must allow for a rough pose and a guessed PSF.
_FIRST_NOISE = 0.08


@dataclass(frozen=True, eq=False)
class Fit:
    layout: Layout
    frame: Frame
    psf: np.ndarray
    light: Light
    #: The darkness of each module, from 0 to 1.
    modules: np.ndarray
    #: How far each sample is trusted, from 0 to 1, and the noise of a fully trusted one.
    weights: np.ndarray
    noise: float = _FIRST_NOISE
    beliefs: Beliefs | None = None
    rounds: int = 0

    @cached_property
    def sharp(self) -> Stamps:
        return sharp_stamps(self.frame)

    @cached_property
    def matrix(self) -> Stamps:
        """From the modules to the frame's darkness."""
        return blurred_stamps(self.sharp, self.psf)

    @cached_property
    def darkness(self) -> np.ndarray:
        return self.light.darkness(self.frame.grey)

    @cached_property
    def precision(self) -> np.ndarray:
        return self.weights / np.float32(self.noise**2)

    @property
    def free(self) -> np.ndarray:
        return free_modules(self.layout)

    @property
    def pinned(self) -> np.ndarray:
        """The modules with every free one light."""
        return (self.layout.fixed == DARK).astype(np.float32)


@lru_cache(maxsize=64)
def free_modules(layout: Layout) -> np.ndarray:
    """Flat indices, along the short side first, which keeps neighbours close in the list."""
    index = np.arange(layout.fixed.size).reshape(layout.shape)
    free = layout.fixed == FREE
    return index[free] if layout.shape[1] <= layout.shape[0] else index.T[free.T]


def in_reach(frame: Frame) -> np.ndarray:
    """1 for the samples that the model speaks for: the code and its quiet zone."""
    side = 2 * frame.quiet_samples + 1
    near = cv2.dilate(frame.footprint, np.ones((side, side), np.uint8))
    return (near & frame.seen).astype(np.float32)


class Lighting(Enum):
    """How the light is first estimated."""

    EVEN = auto()
    SHADED = auto()
    #: From the lightest and darkest nearby, which only a sharp code shows.
    PATCHY = auto()


def start_fit(
    layout: Layout,
    frame: Frame,
    psf: np.ndarray,
    lighting: Lighting = Lighting.EVEN,
    *,
    modules: np.ndarray | None = None,
    curve: float | None = None,
) -> Fit:
    """A fit with its light matched to `modules`, or to the mean of all symbols of this layout."""
    if modules is None:
        modules = np.where(layout.fixed == FREE, 0.5, layout.fixed).astype(np.float32)
    weights = in_reach(frame)
    if lighting is Lighting.PATCHY:
        return Fit(layout, frame, psf, patchy_light(frame), modules, weights)
    model = blurred_stamps(sharp_stamps(frame), psf).apply(modules)
    light = even_light(frame, model, weights, curve)
    if lighting is Lighting.SHADED:
        light = shaded(light, frame, model, weights)
    return Fit(layout, frame, psf, light, modules, weights)

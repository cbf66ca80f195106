"""One code followed from frame to frame, with the evidence that the frames give on its modules."""

from dataclasses import replace

import cv2
import numpy as np

from .._pipeline.outcomes import read_outcome
from .._pipeline.page import Outcome, Page
from .._pipeline.rounds import CONVINCING, EVEN, run
from .._stages import psf as psfs
from .._stages.beliefs import Beliefs
from .._stages.blur import Blur
from .._stages.fit import Fit, start_fit
from .._stages.frame import affine_frame, rectified_frame
from .._stages.geometry import Pose, covered, lattice, project
from .._stages.light import local_mean
from .._stages.rectify import Pyramid
from .._stages.refit import refit
from .._stages.solution import Solution, propagate

LOG = []
# How far a code may move between frames and still be followed, in modules.
_REACH_MODULES = 8
# Rounds that fit a frame's pose, light and PSF to the modules, when those are known.
_KNOWN_ROUNDS = 3
_GATHERING_ROUNDS = 3
# Log odds. Evidence is capped, as the frames' errors are not quite independent; at `_SURE` a
# module is taken as known.
_MOST_ODDS, _SURE = 12.0, 4.0
# A frame agrees with the evidence if it overturns no more than this share of the known modules.
# Two symbols that differ in one character differ in several times as many.
_MOST_OVERTURNED = 0.012
# A frame with less precision than this on each module could not show that the label has changed.
_LEAST_PRECISION = 3.0
# Frames that a track may go without support, and that it may gather before a new search.
_MOST_LOST, _MOST_GATHERED = 2, 8


class Track:
    def __init__(self, solution: Solution, is_read: bool) -> None:
        self.is_read = is_read
        self._lost = self._gathered = 0
        self._restart(solution)

    @property
    def corners_xy(self) -> np.ndarray:
        return self._fit.frame.pose.corners_xy

    @property
    def is_alive(self) -> bool:
        return self._lost <= _MOST_LOST

    @property
    def is_gathering(self) -> bool:
        """Whether the code is unread so far, but the frames agree on it and may yet give it."""
        return not self.is_read and self._lost == 0 and self._gathered < _MOST_GATHERED

    def overlaps(self, corners_xy: np.ndarray) -> bool:
        return covered(self.corners_xy, corners_xy) > 0.4

    def skip(self) -> None:
        """Note a frame in which something else accounts for this place."""
        self._lost += 1
        self.is_read = False

    def follow(self, page: Page) -> Outcome | None:
        """The code, if this frame supports it and the evidence so far reads."""
        was_read, self.is_read = self.is_read, False
        self._lost += 1
        if (fit := self._moved(page.pyramid)) is None:
            return None
        solution = self._fitted(page.pyramid, fit, was_read)
        if solution is not None and self._agrees(solution):
            self._fit = solution.fit
            self._odds = np.clip(self._odds + solution.log_odds, -_MOST_ODDS, _MOST_ODDS)
            self._lost, self._gathered = 0, self._gathered + 1
            outcome = read_outcome(page.pyramid, replace(solution, modules=self._modules()), page.decoder)
        else:
            outcome = self._alone(page, fit)
        self.is_read = outcome is not None
        return outcome

    def _restart(self, solution: Solution) -> None:
        self._fit = solution.fit
        self._odds = np.clip(solution.log_odds, -_MOST_ODDS, _MOST_ODDS)

    def _modules(self) -> np.ndarray:
        modules = self._fit.pinned
        modules.ravel()[self._fit.free] = 0.5 + 0.5 * np.tanh(self._odds / 2)
        return modules

    def _moved(self, pyramid: Pyramid) -> Fit | None:
        """A fit at the place where the last frame's code best matches this frame."""
        last, modules = self._fit, self._modules()
        pose = last.frame.pose
        xs, ys = (np.arange(-_REACH_MODULES - 2, n + _REACH_MODULES + 2) + 0.5 for n in pose.shape[::-1])
        points = pose.to_image(lattice(xs, ys))
        if not np.isfinite(points).all():
            return None
        seen = pyramid.sample(points)
        expected = cv2.GaussianBlur(np.pad(modules, 2), (0, 0), 0.9)
        match = cv2.matchTemplate(seen if last.frame.inverted else -seen, expected, cv2.TM_CCOEFF_NORMED)
        _, best, _, (x, y) = cv2.minMaxLoc(match)
        if best < 0.2:
            return None
        near = np.maximum(np.pad(match, 1, mode="edge")[y : y + 3, x : x + 3], 0)
        step = np.array([x + _peak(near[1]), y + _peak(near[:, 1])]) - _REACH_MODULES
        shift = np.eye(3)
        shift[:2, 2] = pose.axes_px @ step
        moved = Pose(shift @ pose.matrix, pose.bend)
        make_frame = rectified_frame if last.frame.rectified else affine_frame
        frame = make_frame(pyramid, moved, last.frame.inverted)
        if not frame.is_sound():
            return None
        # Shake draws a new path in every frame, so the last PSF is widened to admit any.
        blur = psfs.to_blur(last.psf, np.eye(2), 0)
        wide = replace(blur, sigma=0.7 + 0.5 * blur.spread, points_xy=0.6 * blur.points_xy)
        psf = psfs.from_blur(wide, np.linalg.pinv(frame.axes_px) @ last.frame.axes_px, 0)
        return start_fit(last.layout, frame, psf, modules, last.light.curve)

    def _fitted(self, pyramid: Pyramid, fit: Fit, is_known: bool) -> Solution | None:
        """Fit the frame with the help of the evidence so far, and see what it says of each module."""
        modules = fit.modules
        dark = modules.ravel()[fit.free]
        beliefs = Beliefs(dark, np.maximum(dark * (1 - dark), np.float32(0.004)))
        for _ in range(_KNOWN_ROUNDS if is_known else _GATHERING_ROUNDS):
            if is_known:
                solution = Solution(fit, modules, modules, 0.0, beliefs=beliefs)
            else:
                solution = propagate(replace(fit, beliefs=fit.beliefs or beliefs), self._odds)
            fit = refit(solution, pyramid)
            if not fit.frame.is_sound():
                return None
        return propagate(fit, self._odds)

    def _agrees(self, solution: Solution) -> bool:
        sure = np.abs(self._odds) > _SURE
        if solution.posterior is None or not sure.any():
            return False
        precision = solution.posterior.precision[sure]
        # The frame's own estimate of each module, from +1 (as known) to -1 (the opposite).
        support = 2 * np.sign(self._odds[sure]) * solution.log_odds[sure] / precision
        doubt = 2 / np.sqrt(precision)
        overturned = float(np.mean(support < np.minimum(0, 1 - 2.9 * doubt)))
        LOG.append((round(overturned,3), round(float(np.median(precision)),1), round(float(np.mean(support)),2), round(float(sure.mean()),2), round(solution.fit.noise,3)))
        return overturned <= _MOST_OVERTURNED and np.median(precision) > _LEAST_PRECISION

    def _alone(self, page: Page, fit: Fit) -> Outcome | None:
        """The frame is at odds with the evidence: if it reads by itself, start again from it."""
        fresh = start_fit(fit.layout, fit.frame, fit.psf)
        for solution in run(page.pyramid, fresh, replace(EVEN, rounds=6)):
            if outcome := read_outcome(page.pyramid, solution, page.decoder):
                self._restart(solution)
                self._lost = self._gathered = 0
                return outcome
        return None


def _peak(three: np.ndarray) -> float:
    """The offset of the top of the parabola through three values."""
    before, middle, after = three.tolist()
    return float(np.clip((after - before) / (2 * max(2 * middle - before - after, 1e-6)), -0.5, 0.5))

"""Restoring one candidate: which fits to try, and in which order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._stages import psf as psfs
from .._stages.fit import Fit
from .._stages.geometry import clockwise
from .._stages.hypotheses import Hypothesis, rank
from .._stages.locate import Candidate
from .._stages.rectify import Pyramid
from .._stages.rows import count_rows
from .._stages.solution import Solution
from .._stages.survey import Survey, survey
from .._symbologies.layout import Symbology
from .rounds import CONVINCING, CRISP, EVEN, PATCHY, PLAIN, Method, run, start

LOG = []
# Blur spreads, in modules, up to which edges show, and up to which light can be fitted locally.
_CRISP_MODULES, _PATCHY_MODULES = 0.45, 0.9
# Guesses at the blur that a likely candidate is given.
_VIEWS = 5
# A rival is tried if it scores this share of the best.
_RIVAL_SHARE, _MOST_RIVALS = 0.72, 3
# Any layout explains a blurred code about this well. Clutter that has finer detail, it cannot.
_CLUTTER_NOISE = 0.13
# Clutter does not match any layout's fixed modules this well.
_REAL_SCORE = 7.5


class Attempts:
    """Ever more tries at a candidate's modules. The caller stops at the first that reads."""

    def __init__(
        self, pyramid: Pyramid, candidate: Candidate, seen: Survey, symbologies: Sequence[Symbology]
    ) -> None:
        self.candidate = candidate
        self._pyramid, self._symbologies = pyramid, symbologies
        self.hypotheses = self._counted(rank(seen, symbologies, _VIEWS if candidate.is_likely else 1))
        #: The latest solution of the fit that has looked sharpest.
        self.best: Solution | None = None
        self.solutions = self._solutions()
        h = self.hypotheses
        LOG.append(f"r{candidate.rating:.2f} {'inv' if candidate.inverted else ''} {candidate.format or ''} sz{candidate.side_px:.0f}@{candidate.corners_xy.mean(0).round()} " + (f"b{h[0].blur_modules:.2f} ag{h[0].agreement:.2f} " if h else "") + " ".join(f"{h.layout.format[0]}{h.layout.shape}:{h.score:.1f}" for h in h[:4]))

    @property
    def is_clear(self) -> bool:
        """Whether the fixed modules of some layout plainly show."""
        return bool(self.hypotheses) and self.hypotheses[0].is_clear

    @property
    def is_real(self) -> bool:
        """Whether there is a code of a described symbology here, be it readable or not."""
        if not self.hypotheses or self.best is None:
            return False
        first = self.hypotheses[0]
        return first.score > _REAL_SCORE or (self.is_clear and self.best.sharpness > CONVINCING)

    def _solutions(self) -> Iterator[Solution]:
        if not (self.is_clear or (self.hypotheses and self.candidate.is_likely)):
            return
        first = self.hypotheses[0]
        opening, *others = _methods(first)
        yield from self._fit(first, opening)
        if (best := self.best) is None:
            return
        if not self.is_clear and best.sharpness < CONVINCING and best.fit.noise > _CLUTTER_NOISE:
            return
        rivals = [h for h in self.hypotheses[1:] if h.score > _RIVAL_SHARE * first.score]
        tries = [(rival, _methods(rival)[0]) for rival in rivals[:_MOST_RIVALS]]
        # A fit that sharpened had the right layout, and one that did not may have had a wrong one.
        place = 0 if best.sharpness > CONVINCING else 1
        tries[place:place] = [(first, method) for method in others]
        if first.blur_modules > _CRISP_MODULES or not self.is_clear:
            again = self._second_opinion(best.fit)
            if again and again[0].score > first.score + 0.5:
                self.hypotheses = again
                tries.insert(0, (again[0], EVEN))
        for hypothesis, method in tries:
            yield from self._fit(hypothesis, method)

    def _fit(self, hypothesis: Hypothesis, method: Method) -> Iterator[Solution]:
        fit = start(self._pyramid, hypothesis, self.candidate.inverted, method)
        if not fit.frame.is_sound():
            return
        previous = None
        for solution in run(self._pyramid, fit, method):
            LOG.append(("round", hypothesis.layout.shape, method, solution.fit.rounds, solution.sharpness, solution.fit.noise))
            is_later = self.best is not None and self.best is previous
            if self.best is None or is_later or solution.sharpness > self.best.sharpness:
                self.best = solution
            previous = solution
            yield solution

    def _second_opinion(self, fit: Fit) -> list[Hypothesis]:
        """Rank again with the outline and the blur that a fit has learnt, right layout or not."""
        outline = Candidate(clockwise(fit.frame.pose.corners_xy), fit.frame.inverted)
        if (seen := survey(self._pyramid, outline)) is None:
            return []
        to_samples = np.linalg.pinv(seen.axes_px) @ fit.frame.axes_px
        blur = psfs.to_blur(fit.psf, to_samples, 0.7 * float(np.hypot(*to_samples).min()))
        return self._counted(rank(seen, self._symbologies, blur=blur))

    def _counted(self, hypotheses: list[Hypothesis]) -> list[Hypothesis]:
        """With the rows counted in the image where the best layout does not mark them."""
        if not hypotheses or (best := hypotheses[0]).layout.marks_rows:
            return hypotheses
        counts = count_rows(self._pyramid, best.corners_xy, best.layout.shape[0])
        return [replace(best, layout=best.layout.with_rows(n)) for n in counts] + hypotheses[1:]


def _methods(hypothesis: Hypothesis) -> list[Method]:
    # Tall rows pass for a streak in the spectrum, so the guessed blur is the second choice.
    if hypothesis.layout.row_height > 1:
        return [PLAIN, EVEN, PATCHY]
    if hypothesis.blur_modules < _CRISP_MODULES:
        return [CRISP, EVEN, PATCHY]
    if hypothesis.blur_modules < _PATCHY_MODULES:
        return [EVEN, CRISP, PATCHY, PLAIN]
    return [EVEN, PLAIN]

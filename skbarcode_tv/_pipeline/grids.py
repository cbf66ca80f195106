"""Searching a page for two-dimensional codes, with the work bounded by counts."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._decoders import LINEAR_FORMATS
from .._stages.geometry import overlap, side_lengths
from .._stages.locate import Candidate
from .._stages.survey import survey
from .._symbologies import GRID_SYMBOLOGIES
from .candidates import Candidates
from .page import Outcome, Page

if TYPE_CHECKING:
    from .attempts import Attempts

# Candidates of one group that may come to nothing before the rest are dropped, for a page of
# this many pixels. A read earns one more, so a sheet of codes is followed to its end.
_MISSES, _MISSES_PIXELS = 3, 640 * 480
# A candidate that no layout could fill costs little, and counts for this much of a miss.
_CHEAP_MISS = 0.3
# Rounds that a candidate gets before the others have had their turn.
_FIRST_ROUNDS = 6
# Rounds for one candidate, and for all that fail on a page. A round on a symbol of more than
# `_ROUND_MODULES` counts in proportion.
_CANDIDATE_ROUNDS, PAGE_ROUNDS, _ROUND_MODULES = 110, 170, 2000
# The share of the page's rounds that is kept for the last resorts.
_LAST_RESORT_SHARE = 0.25
# Blobs of a lower rating are surveyed only if they are this large: most small ones are letters.
_GOOD_RATING, _DOUBTFUL_SIDE_PX = 0.55, 70
# Lines of text and other clutter rarely pass both of these.
_CONVINCING_RATING, _CONVINCING_SIDE_PX = 0.85, 40
# On a small page, where loading numba would be most of the time, a lookalike must rate this well.
_ALIKE_RATING = 0.6
# Factors in length and in aspect beyond which a candidate does not resemble a code.
_UNLIKE_SIZE, _UNLIKE_SHAPE = 2.6, 1.6


class GridSearch:
    def __init__(self, page: Page, rounds: int = PAGE_ROUNDS) -> None:
        self._page = page
        self._symbologies = [s for s in GRID_SYMBOLOGIES if s.format in page.formats]
        self._seen: list[Candidate] = []
        self._waiting: list[Attempts] = []
        self._candidates = Candidates(page, self._symbologies)
        self._rounds = self._rounds_left = float(rounds)

    def easy(self, unread: Sequence[tuple[str, np.ndarray]]) -> Iterator[Outcome]:
        """Go through the usual candidates, and read those that give in within a few rounds."""
        return self._sweep(self._candidates.usual(unread))

    def last_resorts(self) -> Iterator[Outcome]:
        """Try the slower locators, if there may be a code that the others have missed."""
        if not self._page.taken or self.has_unread():
            self._rounds_left = max(self._rounds_left, self._rounds * _LAST_RESORT_SHARE)
            yield from self._sweep(self._candidates.last_resorts())
            yield from self.hard()

    def _sweep(self, groups: Iterator[list[Candidate]]) -> Iterator[Outcome]:
        page = self._page
        allowance = round(_MISSES * max(page.grey.size / _MISSES_PIXELS, 1) ** 0.25)
        for group in () if page.formats <= LINEAR_FORMATS else groups:
            misses = float(allowance)
            for candidate in filter(self._is_new, group):
                if misses <= 0 or page.expired():
                    break
                self._seen.append(candidate)
                attempts = self._attempts(candidate)
                if attempts and (outcome := self._briefly(attempts)):
                    misses += 1
                    yield outcome
                else:
                    misses -= 1 if attempts else _CHEAP_MISS

    def at(self, candidates: Sequence[Candidate]) -> Iterator[Outcome]:
        """Restore the given candidates and no others."""
        for attempts in filter(None, map(self._attempts, candidates)):
            if outcome := self._briefly(attempts):
                yield outcome
        yield from self.hard()

    def hard(self) -> Iterator[Outcome]:
        """Spend what is left of the page's rounds on the candidates that are still unread."""
        for attempts in self._open():
            if outcome := self._work(attempts, min(_CANDIDATE_ROUNDS, self._rounds_left)):
                yield outcome

    def unread(self) -> Iterator[Outcome]:
        """The best try at each code whose fixed modules show but which did not read."""
        for attempts in self._open():
            if attempts.best is not None and attempts.is_real:
                from .outcomes import unread_outcome

                yield unread_outcome(self._page.pyramid, attempts.best)

    def has_unread(self) -> bool:
        return any(attempts.is_worth_fitting for attempts in self._open())

    def unexplained(self) -> list[Candidate]:
        """What looks like a code but has not been read, best first."""
        likely = (c for c in self._seen if c.is_likely and not self._page.is_taken(c.corners_xy))
        return sorted(likely, key=lambda candidate: -candidate.rating)

    def _attempts(self, candidate: Candidate) -> "Attempts | None":
        symbologies = [s for s in self._symbologies if candidate.format in (None, s.format)]
        seen = survey(self._page.pyramid, candidate) if symbologies else None
        if seen is None or not seen.options(symbologies):
            return None
        # This loads numba, which a page with nothing to restore is spared.
        from .attempts import Attempts

        return Attempts(self._page.pyramid, candidate, seen, symbologies)

    def _briefly(self, attempts: "Attempts") -> Outcome | None:
        """If a few rounds are not enough, the candidate waits for `hard`."""
        if attempts.is_clear and (outcome := self._work(attempts, _FIRST_ROUNDS)):
            return outcome
        self._waiting.append(attempts)
        return None

    def _open(self) -> Iterator["Attempts"]:
        def promise(attempts: "Attempts") -> float:
            score = attempts.hypotheses[0].score if attempts.hypotheses else 0
            return score + 6 * attempts.candidate.rating

        for attempts in sorted(self._waiting, key=promise, reverse=True):
            if not self._page.is_taken(attempts.candidate.corners_xy):
                yield attempts

    def _work(self, attempts: "Attempts", rounds: float) -> Outcome | None:
        from .outcomes import read_outcome

        spent = 0.0
        while spent < rounds and not self._page.expired():
            if (solution := next(attempts.solutions, None)) is None:
                break
            if outcome := read_outcome(self._page.pyramid, solution, self._page.decoder):
                return outcome
            spent += max(1, (solution.modules.size / _ROUND_MODULES) ** 0.6)
        self._rounds_left -= spent
        return None

    def _may_be_another(self, candidate: Candidate) -> bool:
        """Beside a code, a candidate must either resemble it or be very convincing.

        This spares most pages that the first look has read the second that numba takes to load.
        """
        if candidate.rating > _CONVINCING_RATING and candidate.side_px > _CONVINCING_SIDE_PX:
            return True
        if candidate.rating < _ALIKE_RATING and self._page.grey.size <= _MISSES_PIXELS:
            return False
        shortest, longest = sorted(side_lengths(candidate.corners_xy))
        for corners in self._page.taken:
            short, long = sorted(side_lengths(corners))
            is_shaped_alike = longest * short < _UNLIKE_SHAPE * long * shortest
            if is_shaped_alike and 1 / _UNLIKE_SIZE < longest / max(long, 1) < _UNLIKE_SIZE:
                return True
        return False

    def _is_new(self, candidate: Candidate) -> bool:
        if candidate.rating < _GOOD_RATING and candidate.side_px < _DOUBTFUL_SIDE_PX:
            return False
        if self._page.taken and not self._may_be_another(candidate):
            return False
        return not self._page.is_taken(candidate.corners_xy) and not any(
            (other.inverted, other.modules is None)
            == (candidate.inverted, candidate.modules is None)
            and overlap(other.corners_xy, candidate.corners_xy) > 0.9
            for other in self._seen
        )

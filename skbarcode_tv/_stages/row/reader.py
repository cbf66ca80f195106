"""Read a span: alternate between the patterns and the model, then weigh the rivals."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._symbologies.linear import Layout
from .align import Guess, align
from .model import Fit, RowModel
from .regions import Region
from .stripes import Pyramid
from .spans import Span
from .trellis import Trellis

# The lead over the nearest legal rival, in units of the error left on one module, that makes a
# read certain. Wrong fits stay under a third of it (docs/linear-codes.md).
CERTAIN_MARGIN = 100.0
# How much better, in the same units, a path that breaks the checksum may fit. Beyond this the
# bars say something illegal, and the checksum has no business correcting them.
_MAX_DEFICIT = 10.0
# The share of the profile's variance that a believable fit leaves unexplained.
MAX_MISFIT = 0.05
# No error is counted as smaller than this share of the variance, so that a clean render cannot
# make a hair's difference between two paths look decisive.
_MISFIT_FLOOR = 2e-4

# A guess this good is fitted at once, and one this bad is never fitted.
_PROMISING_GUESS, _HOPELESS_GUESS = 0.16, 0.4
# Limits on the work for one profile: modules aligned, then guesses fitted.
_MAX_ALIGNED_MODULES = 4000
_MAX_FITS = 6
_MAX_ROUNDS = 10
_MAX_SPANS = 4
_RANKED_PATHS = 300
_REFITTED_PATHS = 3
# Blur leaves at least this share of the bars as dips of their own, and shake doubles some.
_MIN_DIPS_PER_BAR, _MAX_DIPS_PER_BAR = 0.33, 1.35
# A profile has two samples a pixel, and a module needs most of a pixel.
_MIN_PITCH_SAMPLES = 1.6
# Half-angles, in radians, of the cylinders tried when a flat label does not fit.
_BENDS = (0.8, 1.15)
# Alignment absorbs this much perspective unaided.
_SLIGHT_TAPER = 0.06


@dataclass(frozen=True)
class Reading:
    """A fitted path. `margin` is its lead over every legal rival, and 0 if it is not legal."""

    model: RowModel
    fit: Fit
    margin: float

    @property
    def misfit(self) -> float:
        return self.fit.error / self.model.variation

    @property
    def certain(self) -> bool:
        return self.margin >= CERTAIN_MARGIN and self.misfit <= MAX_MISFIT

    @property
    def format(self) -> str:
        return self.model.layout.format

    @property
    def modules(self) -> np.ndarray:
        return self.model.layout.modules(self.fit.path)


def read_region(
    pyramid: Pyramid, region: Region, layouts: Sequence[Layout], expired: Callable[[], bool]
) -> Reading | None:
    return read_spans(region.spans, layouts, expired)


def read_spans(
    spans: Sequence[Span], layouts: Sequence[Layout], expired: Callable[[], bool]
) -> Reading | None:
    """The first certain reading of any span, or else the one that fits best."""
    best = None
    for guess in _guesses(spans[:_MAX_SPANS], layouts, expired):
        model = RowModel(guess)
        fit = _settle(model, model.first_fit())
        reading = _weigh(model, fit)
        if reading.certain:
            return reading
        if best is None or reading.misfit < best.misfit:
            best = reading
    return best


def _guesses(
    spans: Sequence[Span], layouts: Sequence[Layout], expired: Callable[[], bool]
) -> Iterator[Guess]:
    """Guesses worth fitting: promising ones as they turn up, then the best of the rest."""
    waiting: list[Guess] = []
    modules_left, fits_left = _MAX_ALIGNED_MODULES, _MAX_FITS
    for span, layout, bend, taper in _hypotheses(spans, layouts):
        if modules_left <= 0 or expired():
            break
        # Long symbols are allowed more, as they have more lengths to tell apart.
        modules_left -= min(layout.width, 200)
        for guess in align(span, layout, bend, taper):
            if guess.misfit < _PROMISING_GUESS and fits_left > _MAX_FITS // 2:
                fits_left -= 1
                yield guess
            elif guess.misfit < _HOPELESS_GUESS:
                waiting.append(guess)
    for guess in sorted(waiting, key=lambda guess: guess.cost)[:fits_left]:
        if expired():
            return
        yield guess


def _hypotheses(
    spans: Sequence[Span], layouts: Sequence[Layout]
) -> list[tuple[Span, Layout, float, float]]:
    """Every span, layout and pose that could go together, the likeliest first."""
    ranked = []
    for span in spans:
        fitting = [layout for layout in layouts if _could_be(span, layout)]
        lengths = Counter(layout.format for layout in fitting)
        for layout in fitting:
            merged = abs(1 - span.dips / layout.bars)
            prior = span.score**2 * np.exp(-((merged / 0.4) ** 2)) / lengths[layout.format] ** 0.5
            ranked += [(prior * odds, span, layout, *pose) for odds, *pose in _poses(span)]
    return [entry[1:] for entry in sorted(ranked, key=lambda entry: -entry[0])]


def _poses(span: Span) -> list[tuple[float, float, float]]:
    """(odds, bend, taper). The bars' heights give the taper, unless glare or print misleads."""
    taper = float(np.clip(span.taper, 0.6, 1.7))
    poses = [(1.0, 0.0, taper), *((0.15 / bend**2, bend, taper) for bend in _BENDS)]
    if abs(np.log(taper)) > _SLIGHT_TAPER:
        poses.append((0.3, 0.0, 1.0))
    return poses


def _could_be(span: Span, layout: Layout) -> bool:
    pitch = (span.stop - span.start) / layout.width
    return (
        _MIN_DIPS_PER_BAR * layout.bars <= span.dips <= _MAX_DIPS_PER_BAR * layout.bars
        and pitch >= _MIN_PITCH_SAMPLES
        and min(span.quiet) >= layout.quiet_modules * pitch
    )


def _settle(model: RowModel, fit: Fit) -> Fit:
    """Improve the model and the path in turn, until neither gains much."""
    for _ in range(_MAX_ROUNDS):
        before = fit.error
        fit = model.improve(fit)
        path = Trellis(model, fit).best()
        if (path != fit.path).any():
            fit = model.evaluate(path, fit.parameters)
        if fit.error > 0.85 * before:
            break
    return fit


def _weigh(model: RowModel, free: Fit) -> Reading:
    """Find the best legal path, and its lead once the model has been refitted to each rival."""
    if free.error > 2 * MAX_MISFIT * model.variation:
        return Reading(model, free, 0.0)
    paths, changes = Trellis(model, free).ranked(_RANKED_PATHS)
    legal = paths[model.layout.is_valid(paths)][:_REFITTED_PATHS]
    if not len(legal):
        return Reading(model, free, 0.0)
    fits = [model.improve(model.improve(model.evaluate(path, free.parameters))) for path in legal]
    best, *rivals = sorted(fits, key=lambda fit: fit.error)
    unit = max(best.error, _MISFIT_FLOOR * model.variation) / model.layout.width
    if best.error - free.error > _MAX_DEFICIT * unit:
        return Reading(model, free, 0.0)
    # Every path that was not ranked is at least as bad as the last that was.
    nearest = min([free.error + changes[-1], *(rival.error for rival in rivals)])
    return Reading(model, best, max(nearest - best.error, 0.0) / unit)

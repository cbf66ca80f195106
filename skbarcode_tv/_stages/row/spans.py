"""Find where a symbol may start and stop in a profile: between two quiet zones."""

from dataclasses import dataclass

import numpy as np

from .band import Profile

# Blur merges bars, but the shortest symbol that can still be read shows this many dips.
_MIN_DIPS = 8
# A turn in the profile counts when it exceeds this share of the contrast, and the noise.
_MIN_TURN = 0.06
_MIN_TURN_NOISES = 5
# A quiet zone earns full marks at this multiple of the widest space inside the span.
_AMPLE_QUIET = 2.0
# The widest space in a symbol is seldom more than this multiple of the third widest.
_WIDEST_SPACE = 1.6
_MIN_SCORE = 0.12
# Few codes are light on dark, whereas every label on a dark pack looks like one.
_INVERTED_PRIOR = 0.5


@dataclass(frozen=True, eq=False)
class Span:
    """A run of bars, dark on light.

    `values` is the whole profile, turned over if the code is light on dark. `start` and `stop`
    are the outer edges of the bars, and `quiet` the lengths of the margins, all in samples.
    """

    values: np.ndarray
    start: float
    stop: float
    quiet: tuple[float, float]
    dips: int
    inverted: bool
    score: float

    def reversed(self) -> "Span":
        last = len(self.values) - 1
        return Span(
            self.values[::-1],
            last - self.stop,
            last - self.start,
            self.quiet[::-1],
            self.dips,
            self.inverted,
            self.score,
        )


def find_spans(profile: Profile, width_px: float) -> list[Span]:
    """The likely spans over the stripes within `width_px` around s = 0, best first."""
    core = np.abs(profile.s) < width_px / 2
    if core.sum() < 4 * _MIN_DIPS:
        return []
    low, high = np.percentile(profile.values[core], [3, 97])
    least = max(_MIN_TURN * (high - low), _MIN_TURN_NOISES * profile.noise, 0.004)
    spans = _spans(profile.values, core, least, inverted=False)
    spans += _spans(low + high - profile.values, core, least, inverted=True)
    return sorted(spans, key=lambda span: -span.score)


def find_turns(values: np.ndarray, least: float) -> np.ndarray:
    """Indices of alternate peaks and dips that differ by `least`. Both ends are peaks."""
    rising = np.diff(values) > 0
    bends = np.r_[0, np.flatnonzero(rising[1:] != rising[:-1]) + 1, len(values) - 1]
    turns, extreme, sign = [0], values[0], 1
    for index, value in zip(bends.tolist(), values[bends].tolist(), strict=True):
        if sign * (value - extreme) > 0:
            turns[-1], extreme = index, value
        elif sign * (extreme - value) > least:
            turns.append(index)
            extreme, sign = value, -sign
    return np.array(turns if sign > 0 else turns[:-1])


def _falls(values: np.ndarray, turns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each dip, where the profile falls into it, and how long it was light before that."""
    edges, lengths = [], []
    levels = values.tolist()
    for peak, dip in zip(turns[:-1:2].tolist(), turns[1::2].tolist(), strict=True):
        level = (levels[peak] + levels[dip]) / 2
        edge = dip
        while levels[edge] < level:
            edge -= 1
        first = edge
        while first > 0 and levels[first - 1] >= level:
            first -= 1
        edges.append(edge + (levels[edge] - level) / (levels[edge] - levels[edge + 1]))
        lengths.append(edges[-1] - first)
    return np.array(edges), np.array(lengths)


def _spans(values: np.ndarray, core: np.ndarray, least: float, *, inverted: bool) -> list[Span]:
    turns = find_turns(values, least)
    count = len(turns) // 2
    if count < _MIN_DIPS:
        return []
    last = len(values) - 1
    starts, before = _falls(values, turns)
    stops, after = _falls(values[::-1], last - turns[::-1])
    stops, after = last - stops[::-1], after[::-1]
    peaks = values[turns[::2]]
    spaces = np.minimum(after[:-1], before[1:])
    activity = np.cumsum(np.abs(np.diff(values, prepend=values[0])) * core)
    contrast = np.ptp(values[core]) + 1e-9

    # A quiet zone is long and as light as any space near it.
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(peaks, 4, mode="edge"), 5).max(axis=1)
    left = before * np.clip(1 - 2 * (nearby[4:-1] - peaks[:-1]) / contrast, 0, 1)
    right = after * np.clip(1 - 2 * (nearby[1:-4] - peaks[1:]) / contrast, 0, 1)
    spans = []
    for first in np.argsort(-left)[:6].tolist():
        for final in np.argsort(-right)[:6].tolist():
            if final - first + 1 < _MIN_DIPS:
                continue
            inner = np.sort(spaces[first:final])
            widest = inner[-1]
            # A span that takes in a quiet zone has one or two spaces far wider than the rest.
            ample = _AMPLE_QUIET * widest
            credit = min(ample, _WIDEST_SPACE * _AMPLE_QUIET * inner[-3])
            covered = activity[int(stops[final])] - activity[int(starts[first])]
            score = (covered / (activity[-1] + 1e-9)) ** 1.5 * (_INVERTED_PRIOR if inverted else 1)
            score *= min(left[first], credit) * min(right[final], credit) / ample**2
            if score > _MIN_SCORE:
                quiet = (float(before[first]), float(after[final]))
                dips = final - first + 1
                spans.append(
                    Span(values, starts[first], stops[final], quiet, dips, inverted, float(score))
                )
    return spans

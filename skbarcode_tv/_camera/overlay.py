"""The picture in the window: the frame with its codes, three insets, and a status bar."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from .._results import Barcode, Restoration
from .lettering import Colour, line_of_text
from .reading import Tally

GROUND, WELL = (32, 28, 26), (52, 47, 44)
WHITE, GREY = (240, 240, 240), (165, 160, 155)
# BGR outlines: green for a code that needed restoring, blue for one that did not.
RESTORED, PLAIN = (110, 225, 80), (255, 185, 90)

_MIN_VIEW, _MAX_VIEW = (640, 480), (1280, 720)
_PANEL_PX, _INSET_PX, _INSET_STEP_PX, _BAR_PX, _PAD_PX = 160, 128, 158, 76, 10
_CAPTIONS = ("rectified", "blur (PSF)", "restored")
_KEY_HELP = "space: pause     r: restoration off/on     s: snapshot     q: quit"
# A reading older than this says too little about the frame on show to be drawn on it.
_MAX_READING_AGE_S = 0.4


@dataclass(frozen=True)
class Status:
    """What the bar shows beside the tally. A `notice` takes the place of the key help."""

    fps: float
    plain_name: str
    restoring: bool = True
    paused: bool = False
    notice: str = ""


class Overlay:
    """Composes pictures. `escape` makes a payload safe to draw on one line."""

    def __init__(self, escape: Callable[[str], str]) -> None:
        self._escape = escape
        self._blank = np.empty((0, 0, 3), np.uint8)
        self._insets_of: Restoration | None = None
        self._insets: list[np.ndarray] = []

    def draw(self, frame: np.ndarray, time_s: float, tally: Tally, status: Status) -> np.ndarray:
        """Return a new BGR picture of `frame`, which was taken at `time_s`."""
        view, scale = _fit(frame)
        width, height = np.maximum(view.shape[1::-1], _MIN_VIEW)
        # Video codecs want even sides.
        width, height = int(width + width % 2), int(height + height % 2)
        if self._blank.shape[:2] != (height + _BAR_PX, width + _PANEL_PX):
            self._blank = _blank(width, height)
        picture = self._blank.copy()
        left, top = (width - view.shape[1]) // 2, (height - view.shape[0]) // 2
        _put(picture, view, left, top)
        current = time_s - tally.time_s <= _MAX_READING_AGE_S
        if current:
            for code in tally.codes:
                corners = (code.corners + 0.5) * scale - 0.5 + (left, top)
                self._draw_code(picture[:height, :width], code, corners)
        self._draw_insets(picture[:, width:], tally.codes)
        self._draw_bar(picture[height:], tally, status, current)
        return picture

    def _draw_code(self, view: np.ndarray, code: Barcode, corners: np.ndarray) -> None:
        colour = RESTORED if code.restoration else PLAIN
        cv2.polylines(view, [np.rint(corners).astype(np.int32)], True, colour, 2, cv2.LINE_AA)
        tag = line_of_text(f" {self._escape(code.text)} ", 16, view.shape[1] // 2, GROUND, colour)
        x = corners[:, 0].mean() - tag.shape[1] / 2
        y = corners[:, 1].min() - tag.shape[0] - _PAD_PX
        x, y = np.clip([x, y], 0, np.subtract(view.shape[1::-1], tag.shape[1::-1])).astype(int)
        _put(view, tag, x, y)

    def _draw_insets(self, panel: np.ndarray, codes: Sequence[Barcode]) -> None:
        restoration = next((code.restoration for code in codes if code.restoration), None)
        if restoration is not self._insets_of:
            self._insets_of, self._insets = restoration, _insets(restoration) if restoration else []
        for row, inset in enumerate(self._insets):
            x, y = _inset_origin(row)
            height, width = inset.shape[:2]
            _put(panel, inset, x + (_INSET_PX - width) // 2, y + (_INSET_PX - height) // 2)

    def _draw_bar(self, bar: np.ndarray, tally: Tally, status: Status, current: bool) -> None:
        payloads = "   ".join(f"{code.format}: {self._escape(code.text)}" for code in tally.codes)
        counts = (
            f"{'paused' if status.paused else f'{status.fps:.0f} fps'}     "
            f"of {tally.frames} frames, {status.plain_name} read {tally.plain}, "
            f"skbarcode-tv read {tally.ours}     restoration {'on' if status.restoring else 'OFF'}"
        )
        if payloads and current:
            _write(bar, payloads, 4, 17, WHITE)
        else:
            _write(bar, "no code" if current else "working...", 4, 17, GREY)
        _write(bar, counts, 31, 14, WHITE)
        _write(bar, self._escape(status.notice) or _KEY_HELP, 54, 12, GREY)


def _fit(frame: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the frame in BGR, shrunk if it would not fit on a small screen, and the scale."""
    scale = min(1, _MAX_VIEW[0] / frame.shape[1], _MAX_VIEW[1] / frame.shape[0])
    if scale < 1:
        frame = _resized(frame, scale, cv2.INTER_LINEAR)
    return (cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR) if frame.ndim == 2 else frame), scale


def _blank(view_width: int, view_height: int) -> np.ndarray:
    picture = np.full((view_height + _BAR_PX, view_width + _PANEL_PX, 3), GROUND, np.uint8)
    panel = picture[:, view_width:]
    for row, caption in enumerate(_CAPTIONS):
        x, y = _inset_origin(row)
        _put(panel, line_of_text(caption, 13, _INSET_PX, GREY, GROUND), x, y - 20)
        panel[y : y + _INSET_PX, x : x + _INSET_PX] = WELL
    return picture


def _inset_origin(row: int) -> tuple[int, int]:
    return (_PANEL_PX - _INSET_PX) // 2, 28 + row * _INSET_STEP_PX


def _insets(restoration: Restoration) -> list[np.ndarray]:
    psf = np.atleast_2d(restoration.psf)
    heat = cv2.applyColorMap((255 * psf / psf.max()).astype(np.uint8), cv2.COLORMAP_INFERNO)
    patch, clean = (
        cv2.cvtColor(np.ascontiguousarray(grey), cv2.COLOR_GRAY2BGR)
        for grey in (restoration.patch, restoration.image)
    )
    insets = []
    for image in (patch, heat, clean):
        scale = _INSET_PX / max(image.shape[:2])
        sharp = image is heat and scale > 1
        insets.append(_resized(image, scale, cv2.INTER_NEAREST if sharp else cv2.INTER_AREA))
    return insets


def _resized(image: np.ndarray, scale: float, interpolation: int) -> np.ndarray:
    size = [max(1, round(side * scale)) for side in image.shape[1::-1]]
    return cv2.resize(image, size, interpolation=interpolation)


def _write(bar: np.ndarray, text: str, y: int, size_px: int, colour: Colour) -> None:
    _put(bar, line_of_text(text, size_px, bar.shape[1] - 2 * _PAD_PX, colour, GROUND), _PAD_PX, y)


def _put(picture: np.ndarray, piece: np.ndarray, x: int, y: int) -> None:
    picture[y : y + piece.shape[0], x : x + piece.shape[1]] = piece

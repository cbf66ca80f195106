"""Score a reader's results against a folder's truth.json.

truth.json maps each file name to a list of ``{"format", "text", "corners"}``, where `text` or
`corners` is null if unknown, and corners are in the pixels as stored, before any EXIF rotation.

A labelled code is *read* when a result has its text or, where the text is null, when a QR
result's centre lies inside its corners. A result is *wrong* when it lies on a labelled code and
differs from that code's text, or when its image is labelled as having no code. Leading zeros,
outer white space and line-end style do not count.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image


class Code(NamedTuple):
    """A label or a result. `skbarcode_tv.Barcode` has these attributes too, and may stand in."""

    format: str
    text: str | None
    corners: np.ndarray | None


@dataclass(frozen=True)
class Score:
    """One image's outcome: which labels were read, and the texts that match no label.

    An `unlabelled` text lies on no labelled code, so nothing says whether it is right.
    """

    found: tuple[bool, ...]
    wrong: tuple[str, ...]
    unlabelled: tuple[str, ...]


class Total(NamedTuple):
    codes: int
    read: int
    wrong: int


def load_truth(folder: Path | str) -> dict[str, list[Code]]:
    truth = json.loads((Path(folder) / "truth.json").read_text(encoding="utf-8"))
    return {
        name: [
            Code(code["format"], code["text"], code["corners"] and np.array(code["corners"]))
            for code in codes
        ]
        for name, codes in sorted(truth.items())
    }


def load_stored(path: Path | str) -> np.ndarray:
    """Return the grey pixels as stored, which is the frame that the labels' corners are in."""
    with Image.open(path) as image:
        # Pillow warns when a palette with transparency goes straight to grey.
        return np.array((image.convert("RGBA") if image.mode == "P" else image).convert("L"))


def labelled_images(
    folder: Path | str, *, every: int = 1, match: str = ""
) -> Iterator[tuple[str, np.ndarray, list[Code]]]:
    """Yield name, pixels and labels of every `every`-th image whose name contains `match`."""
    chosen = [item for item in load_truth(folder).items() if match in item[0]]
    for name, labels in chosen[::every]:
        yield name, load_stored(Path(folder) / name), labels


def same_text(a: str | None, b: str | None) -> bool:
    return a is not None and b is not None and _normal(a) == _normal(b)


def score(labels: Sequence[Code], results: Sequence[Code]) -> Score:
    """Score one image's `results`."""
    found = tuple(any(_reads(result, label) for result in results) for label in labels)
    wrong, unlabelled = [], []
    for result in results:
        under = [label for label in labels if _lies_on(result, label)]
        if any(_reads(result, label) for label in under):
            continue
        if not labels or any(label.text is not None for label in under):
            wrong.append(str(result.text))
        elif not any(_reads(result, label) for label in labels):
            unlabelled.append(str(result.text))
    return Score(found, tuple(wrong), tuple(unlabelled))


def total(scores: Iterable[Score]) -> Total:
    scores = list(scores)
    return Total(
        codes=sum(len(one.found) for one in scores),
        read=sum(sum(one.found) for one in scores),
        wrong=sum(len(one.wrong) for one in scores),
    )


def score_folder(
    folder: Path | str,
    read: Callable[[np.ndarray], Sequence[Code]],
    *,
    every: int = 1,
    match: str = "",
) -> Total:
    """Count what `read`, such as `skbarcode_tv.scan`, gets from a labelled folder."""
    images = labelled_images(folder, every=every, match=match)
    return total(score(labels, read(image)) for _, image, labels in images)


def _normal(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n").strip()
    return text.lstrip("0") if text.isdigit() else text


def _reads(result: Code, label: Code) -> bool:
    if label.text is None:
        return result.format.startswith("QRCode") and _lies_on(result, label)
    return same_text(result.text, label.text)


def _lies_on(result: Code, label: Code) -> bool:
    if label.corners is None or result.corners is None:
        return False
    x, y = np.mean(result.corners, axis=0)
    outline = np.asarray(label.corners, np.float32)
    return cv2.pointPolygonTest(outline, (float(x), float(y)), False) >= 0

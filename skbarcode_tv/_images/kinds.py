"""Telling the kind of a file from its first bytes, whatever its name says."""

import re
from pathlib import Path

HEAD_BYTES = 1024

# By Pillow's names. Nothing else is ever handed to Pillow, some of whose readers start programs.
_SIGNATURES = {
    "JPEG": rb"\xff\xd8\xff",
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "TIFF": rb"II[*+]\x00|MM\x00[*+]",
    "GIF": rb"GIF8[79]a",
    "BMP": rb"BM.{13}\x00\x00\x00",
    "WEBP": rb"RIFF.{4}WEBP",
    "AVIF": rb".{4}ftyp(?:.{4}){0,4}avi[fs]",
    "HEIF": rb".{4}ftyp(?:hei[cxms]|hev[cxms]|m[is]f1)",
    "JPEG2000": rb"\x00\x00\x00\x0cjP  |\xff\x4f\xff\x51",
    "PPM": rb"P[1-6f]\s+(?:#[^\n]*\n\s*)*\d+\s+\d",
    "PDF": rb".*%PDF-\d\.\d\s",
}
KINDS_IN_WORDS = "JPEG, PNG, TIFF, GIF, BMP, WebP, AVIF, HEIC, JPEG 2000, PNM or PDF"
_SUFFIX = re.compile(
    r"\.(jpe?g|jfif|png|tiff?|gif|bmp|webp|avif|hei[cf]|jp2|j2k|p[bgpn]m|pdf)", re.IGNORECASE
)


def kind_of(head: bytes) -> str | None:
    """The kind of the file that starts with `head`, or None if it is no image that we read."""
    matches = (kind for kind, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL))
    return next(matches, None)


def is_image_file(path: Path) -> bool:
    """Whether a file found in a folder is an image, or by its name was meant to be one."""
    if _SUFFIX.fullmatch(path.suffix):
        return path.is_file() or not path.exists()
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return kind_of(stream.read(HEAD_BYTES)) is not None
    except OSError:
        return False

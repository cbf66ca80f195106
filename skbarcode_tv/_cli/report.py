"""Printing what a file gave: for people, as JSON, or as bare bytes."""

import base64
import json
import os
import sys
from collections.abc import Sized

from .._batch import FileResult
from .common import FAILED, FOUND, NOT_FOUND, clear_of_progress_bar, say
from .escape import escape


def exit_status(codes: Sized, error: str | None) -> int:
    """One file's share in the exit status, which is the worst of them."""
    if error is not None:
        return FAILED
    return FOUND if len(codes) else NOT_FOUND


def json_line(result: FileResult) -> str:
    """One line of ASCII, so that neither a payload nor a file name can reach a terminal raw."""
    codes = [
        {
            "text": code.text,
            "format": code.format,
            "corners": code.corners.astype(float).round(2).tolist(),
            "page": code.page,
            "restored": code.restoration is not None,
            "data_base64": base64.b64encode(code.data).decode(),
        }
        for code in result.codes
    ]
    return json.dumps({"file": os.fspath(result.file), "codes": codes, "error": result.error})


def print_json(result: FileResult) -> None:
    with clear_of_progress_bar():
        print(json_line(result), flush=True)


def print_text(result: FileResult, *, names_file: bool) -> None:
    """One line a code. Pages are named if any code lies past the first."""
    _say_if_empty(result)
    names_page = any(code.page > 1 for code in result.codes)
    for code in result.codes:
        place = [os.fspath(result.file)] * names_file + [f"page {code.page}"] * names_page
        with clear_of_progress_bar():
            print(escape(": ".join([*place, code.format, code.text])), flush=True)


class RawPrinter:
    """Prints payloads with a line feed between them, so that a lone one comes out exact."""

    def __init__(self) -> None:
        self._separator = b""

    def __call__(self, result: FileResult) -> None:
        _say_if_empty(result)
        for code in result.codes:
            with clear_of_progress_bar():
                sys.stdout.buffer.write(self._separator + code.data)
                sys.stdout.buffer.flush()
            self._separator = b"\n"


def _say_if_empty(result: FileResult) -> None:
    if not result.codes:
        say(f"{os.fspath(result.file)}: {result.error or 'no code found'}")

"""A file of JSON lines that an interrupted scan can take up again."""

import json
import os
from pathlib import Path

from .._batch import FileResult
from .._batch.walk import PathName
from .common import STANDARD_STREAM
from .report import exit_status, json_line

_LINE_START = b'{"file":'


class Journal:
    """The results in `path`, which is made if need be, and a way to add to them.

    A last line that was cut short is dropped. A file that holds anything but our lines is refused
    untouched: it may be an input named by mistake.
    """

    def __init__(self, path: Path) -> None:
        if path.exists() and not path.is_file():
            raise ValueError(f"--resume needs an ordinary file, and {path} is not one")
        self._statuses: dict[str, int] = {}
        self._file = path.open("a+b")
        try:
            self._take_up(path)
        except BaseException:
            self._file.close()
            raise

    def status_of(self, file: PathName) -> int | None:
        """The exit status that `file` was given, or None if it is still to be scanned."""
        return None if file == STANDARD_STREAM else self._statuses.get(os.path.realpath(file))

    def add(self, result: FileResult) -> None:
        self._file.write(json_line(result).encode() + b"\n")
        self._file.flush()

    def close(self) -> None:
        self._file.close()

    def _take_up(self, path: Path) -> None:
        self._file.seek(0)
        kept_bytes = 0
        for number, line in enumerate(self._file, 1):
            is_cut = not line.endswith(b"\n")
            if is_cut and _LINE_START.startswith(line[: len(_LINE_START)]):
                self._file.truncate(kept_bytes)
                break
            if not self._note(line):
                raise ValueError(
                    f"cannot resume {path}: line {number} is not from 'scan --json'; "
                    "name the output of an earlier scan, or a new file"
                )
            kept_bytes += len(line)
        self._file.seek(0, os.SEEK_END)

    def _note(self, line: bytes) -> bool:
        if not line.strip():
            return True
        try:
            entry = json.loads(line)
            file = os.path.realpath(entry["file"])
            self._statuses[file] = exit_status(entry["codes"], entry["error"])
        except (ValueError, KeyError, TypeError):
            return False
        return line.endswith(b"\n")

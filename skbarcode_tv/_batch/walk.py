"""From the paths that a user names to the files that are scanned."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._images import is_image_file

PathName = str | os.PathLike[str]


def expand(paths: Iterable[PathName], *, without: Path | None = None) -> Iterator[PathName]:
    """`paths`, with each folder replaced by the images under it, in order of name.

    A folder that cannot be listed, or one that was named and holds no image, is passed on as it
    is, so that it gets an error of its own. The folder `without` is not entered unless it is named.
    """
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"paths must hold file or folder names, not {type(path).__name__}")
        is_empty = True
        for file in _images_under(Path(path), without) if _is_folder(path) else ():
            is_empty = False
            yield str(file) if isinstance(path, str) else file
        if is_empty:
            yield path


def _is_folder(path: PathName) -> bool:
    # Unlike Path.is_dir, this takes "" for no folder and raises on no name, however long.
    return os.path.isdir(path)  # noqa: PTH112


def _images_under(folder: Path, without: Path | None) -> Iterator[Path]:
    try:
        names = sorted(entry.name for entry in folder.iterdir())
    except OSError:
        yield folder
        return
    # Hidden entries are caches, version control, and the "._" twins that macOS leaves.
    for path in (folder / name for name in names if not name.startswith(".")):
        if not _is_folder(path):
            if is_image_file(path):
                yield path
        elif not path.is_symlink() and not (without and path.resolve() == without.resolve()):
            yield from _images_under(path, without)

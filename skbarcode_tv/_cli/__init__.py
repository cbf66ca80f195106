"""The `skbarcode-tv` command."""

from .command import main

__all__ = ["main"]

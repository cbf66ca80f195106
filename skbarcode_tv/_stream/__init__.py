"""Reading the frames of a video."""

from .scanner import StreamScanner

__all__ = ["StreamScanner"]

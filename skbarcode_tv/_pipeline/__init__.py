"""From an image to its codes."""

from .restoring import restore
from .scanning import Findings, examine, scan
from .stages import estimate_psf, locate, rectify

__all__ = ["Findings", "estimate_psf", "examine", "locate", "rectify", "restore", "scan"]

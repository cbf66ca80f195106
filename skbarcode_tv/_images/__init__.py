"""From files, PIL images and arrays to 8-bit grey pages."""

from .kinds import is_image_file
from .sources import load_grey, pages

__all__ = ["is_image_file", "load_grey", "pages"]

"""The linear symbologies that can be restored, one description a file."""

from .code128 import CODE128
from .description import Alphabet, Layout, Symbology
from .ean8 import EAN8
from .ean13 import EAN13
from .upce import UPCE

SYMBOLOGIES = (EAN13, EAN8, UPCE, CODE128)

__all__ = ["SYMBOLOGIES", "Alphabet", "Layout", "Symbology"]

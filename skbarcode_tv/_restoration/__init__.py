"""The paper's three restorations in scikit-image's style, and its theory as small tools."""

from .binarize import binarize_tv_l1
from .certificate import Certificate
from .restore import deblur_tv_l1_aniso, denoise_tv_l1_aniso
from .theory import max_faithful_weight, tv_l1_energy, x_dimension

__all__ = [
    "Certificate",
    "binarize_tv_l1",
    "deblur_tv_l1_aniso",
    "denoise_tv_l1_aniso",
    "max_faithful_weight",
    "tv_l1_energy",
    "x_dimension",
]

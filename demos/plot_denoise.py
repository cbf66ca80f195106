"""
====================
Denoising with TV-L1
====================

Isotropic TV with a squared misfit, as in ``denoise_tv_chambolle``, rounds the corners of modules
and smears outliers. Anisotropic TV keeps corners square, and the L1 misfit ignores outliers.
``binarize_tv_l1`` solves the same problem over two levels.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import zxingcpp
from skimage.restoration import denoise_tv_chambolle
from skimage.util import img_as_float, random_noise

from skbarcode_tv import binarize_tv_l1, denoise_tv_l1_aniso

code = zxingcpp.create_barcode("TV-L1", zxingcpp.BarcodeFormat.QRCode)
clean = img_as_float(np.asarray(code.to_image(scale=8)))
noisy = random_noise(random_noise(clean, var=0.04, rng=0), "s&p", amount=0.3, rng=1)

images = {
    "noisy": noisy,
    "denoise_tv_chambolle": denoise_tv_chambolle(noisy, weight=0.4),
    "denoise_tv_l1_aniso": denoise_tv_l1_aniso(noisy, weight=1.0),
    "binarize_tv_l1": binarize_tv_l1(noisy, weight=0.75, levels=(0, 1)),
}

figure, axes = plt.subplots(1, 4, figsize=(11, 3.5), layout="constrained")
for ax, (title, image) in zip(axes, images.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set(title=f"{title}\nmean error {np.abs(image - clean).mean():.3f}", xticks=[], yticks=[])

# With a file name, the figure is saved there and no display is needed.
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1])
else:
    plt.show()

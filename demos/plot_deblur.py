"""
===========================
Deblurring with a known PSF
===========================

Richardson-Lucy deconvolution rings and amplifies noise. ``deblur_tv_l1_aniso`` prefers flat
rectangles, which is what a bar code is made of.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import zxingcpp
from scipy.ndimage import convolve
from skimage.morphology import disk
from skimage.restoration import richardson_lucy
from skimage.util import img_as_float, random_noise

from skbarcode_tv import deblur_tv_l1_aniso

code = zxingcpp.create_barcode("TV-L1", zxingcpp.BarcodeFormat.QRCode)
clean = img_as_float(np.asarray(code.to_image(scale=5)))
psf = disk(5) / disk(5).sum()
blurred = random_noise(convolve(clean, psf), var=0.02**2, rng=0)

# richardson_lucy takes the world beyond the border for black, so it is given a margin.
lucy = richardson_lucy(np.pad(blurred, 30, mode="symmetric"), psf, num_iter=100)[30:-30, 30:-30]
images = {
    "blurred": blurred,
    "richardson_lucy": lucy,
    "deblur_tv_l1_aniso": deblur_tv_l1_aniso(blurred, psf, weight=0.05),
}

figure, axes = plt.subplots(1, 3, figsize=(8.5, 3.6), layout="constrained")
for ax, (title, image) in zip(axes, images.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set(title=f"{title}\nmean error {np.abs(image - clean).mean():.3f}", xticks=[], yticks=[])

# With a file name, the figure is saved there and no display is needed.
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1])
else:
    plt.show()

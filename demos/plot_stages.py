"""
=========================
The stages, one at a time
=========================

``scan`` locates a code, rectifies it, estimates the blur and restores the modules. Each stage is
also a function of its own.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

from skbarcode_tv import estimate_psf, locate, rectify, restore

image = plt.imread(Path(__file__).parents[1] / "data" / "qr-shake.jpg")

corners = locate(image)[0]
patch = rectify(image, corners, margin=0.1)
psf = estimate_psf(image, corners)
restored = restore(image)[0].image

figure, axes = plt.subplots(1, 4, figsize=(11, 3), layout="constrained")
panels = {"locate": image, "rectify": patch, "estimate_psf": psf, "restore": restored}
for ax, (title, panel) in zip(axes, panels.items(), strict=True):
    ax.imshow(panel, cmap="inferno" if panel is psf else "gray")
    ax.set(title=title, xticks=[], yticks=[])
axes[0].fill(*corners.T, fill=False, edgecolor="lime")

# With a file name, the figure is saved there and no display is needed.
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1])
else:
    plt.show()

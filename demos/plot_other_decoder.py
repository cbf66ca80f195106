"""
=============================
Restoring for another decoder
=============================

``restore`` returns clean, upright pictures of the codes, which any decoder can take. Here OpenCV's
``QRCodeDetector`` tries a motion-blurred photo before and after.
"""

import sys
from pathlib import Path

import cv2
import matplotlib.pyplot as plt

from skbarcode_tv import restore

photo = plt.imread(Path(__file__).parents[1] / "data" / "qr-motion.jpg")
restored = restore(photo, formats=["QRCode"])[0].image

figure, axes = plt.subplots(1, 2, figsize=(8, 3.5), layout="constrained")
for ax, name, image in zip(axes, ["photo", "restored"], [photo, restored], strict=True):
    text, _, _ = cv2.QRCodeDetector().detectAndDecode(image)
    ax.imshow(image, cmap="gray")
    ax.set(title=f"{name}: {text or 'nothing read'}", xticks=[], yticks=[])

# With a file name, the figure is saved there and no display is needed.
if len(sys.argv) > 1:
    figure.savefig(sys.argv[1])
else:
    plt.show()

"""Plot the share of simulated QR codes read against blur, for us and the peers.

python benchmarks/blur_curve.py [--frames N] [--output docs/images/blur-curve.png]
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

if not __package__:
    sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks import peers
from skbarcode_tv import scan
from skbarcode_tv._simulator import simulate

# Each kind's axis label, and sizes in modules from where all read to where few or none do.
BLURS = {
    "gauss": ("Gaussian σ", [0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4]),
    "defocus": ("defocus diameter", [0.5, 1.5, 2, 3, 4, 5, 6]),
    "motion": ("straight motion", [0.5, 1.5, 3, 5, 7, 9, 11]),
    "shake": ("curved shake", [0.5, 1.5, 3, 5, 7, 9, 11]),
}
STYLES = {
    "skbarcode-tv": {"color": "#0b7a3b", "marker": "o", "linewidth": 2.5, "zorder": 3},
    "ladder": {"color": "#d98200", "marker": "s"},
    "zxing-cpp": {"color": "#2a6fc9", "marker": "^"},
    "pyzbar": {"color": "#777777", "marker": "v"},
}


def measure(
    readers: dict[str, peers.Reader], kind: str, sizes: list[float], frames: int
) -> dict[str, np.ndarray]:
    """Return each reader's percentage read at each size, and print the counts."""
    right = {name: np.zeros(len(sizes), int) for name in readers}
    wrong = dict.fromkeys(readers, 0)
    for column, size in enumerate(sizes):
        for seed in range(frames):
            frame = simulate(seed, blur=(kind, size))
            for name, read in readers.items():
                texts = {code.text for code in read(frame.image) if code.format == "QRCode"}
                right[name][column] += frame.text in texts
                wrong[name] += len(texts - {frame.text})
    print(f"{kind:16}{''.join(f'{size:5}' for size in sizes)}  wrong   (of {frames})")
    for name, counts in right.items():
        print(f"  {name:14}{''.join(f'{n:5}' for n in counts)}{wrong[name]:7}", flush=True)
    return {name: 100 * counts / frames for name, counts in right.items()}


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    default = Path(__file__).parents[1] / "docs" / "images" / "blur-curve.png"
    parser.add_argument("--output", type=Path, default=default)
    parser.add_argument("--frames", type=int, default=8, help="frames for each point")
    args = parser.parse_args(argv)

    readers = {
        "skbarcode-tv": lambda image: scan(image, formats=["QRCode"]),
        "ladder": peers.read_ladder,
        **peers.plain_readers(),
    }
    figure = Figure(figsize=(11, 3.3), layout="constrained")
    axes = figure.subplots(1, len(BLURS), sharey=True)
    for ax, (kind, (label, sizes)) in zip(axes, BLURS.items(), strict=True):
        for name, rates in measure(readers, kind, sizes, args.frames).items():
            ax.plot(sizes, rates, label=name, markersize=4, **STYLES[name])
        ax.set(xlabel=f"{label}, in modules", xlim=(0, None), ylim=(-4, 104))
        ax.grid(alpha=0.25)
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set_ylabel(f"QR codes read, % of {args.frames} frames")
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(args.output, dpi=100)


if __name__ == "__main__":
    main()

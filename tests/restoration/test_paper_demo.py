import runpy
from pathlib import Path

import numpy as np
import pytest

plt = pytest.importorskip("matplotlib.pyplot")


def test_the_demo_shows_the_papers_claims(tmp_path, capsys):
    plt.switch_backend("agg")
    demo = runpy.run_path(str(Path(__file__).parents[2] / "demos" / "paper.py"))
    noise = demo["denoising"](0.35)
    wrong = {result.method: result.wrong_pixels for result in noise.results}
    assert wrong["F2, paper's"] < 0.05 * wrong["F1, paper's"]

    square = demo["deblurring"](demo["draw"](np.zeros((1, 1)), 6), 6, 0.05)
    wrong = {result.method: result.wrong_pixels for result in square.results}
    assert wrong["F3, best"] == 0 < wrong["skimage TV"]

    demo["print_table"]([square])
    assert "| r 6, noise 0.05 | 900 |" in capsys.readouterr().out
    demo["save_figure"]([square], tmp_path / "figure.png")
    assert plt.imread(tmp_path / "figure.png").std() > 0.1

import io
from pathlib import Path

import numpy as np
import pytest
import zxingcpp
from PIL import Image

from skbarcode_tv._cli import main
from skbarcode_tv._simulator import simulate


def blurred(text):
    return simulate(3, text=text, blur=("defocus", 2), pitch_px=8, size=(400, 360)).image


def text_in(file):
    result = zxingcpp.read_barcode(Image.open(file))
    return result and result.text


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(blurred("one")).save("in.png")


def test_a_plain_decoder_reads_the_output_but_not_the_input(capsys):
    assert (main(["restore", "in.png", "-o", "out.png"]), capsys.readouterr().out) == (
        0,
        "out.png\n",
    )
    assert (text_in("in.png"), text_in("out.png")) == (None, "one")


def test_further_codes_are_numbered_round_the_input():
    Image.fromarray(np.hstack([blurred("one"), blurred("two")])).save("out-2.png")
    before = Path("out-2.png").read_bytes()
    assert main(["restore", "out-2.png", "-o", "out.png", "--format", "QRCode"]) == 0
    assert {text_in("out.png"), text_in("out-3.png")} == {"one", "two"}
    assert Path("out-2.png").read_bytes() == before


def test_it_works_as_a_filter(monkeypatch, capsysbinary):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(Path("in.png").read_bytes())))
    assert main(["restore", "-", "-o", "-"]) == 0
    assert text_in(io.BytesIO(capsysbinary.readouterr().out)) == "one"


def test_no_code_writes_no_file():
    Image.new("L", (50, 50)).save("blank.png")
    assert (main(["restore", "blank.png", "-o", "out.png"]), Path("out.png").exists()) == (1, False)


@pytest.mark.parametrize(
    ("input", "output", "message"),
    [
        ("in.png", "./in.png", "is the input"),
        ("in.png", "link.png", "is the input"),
        ("in.png", "out.txt", "end its name in"),
        ("in.png", "nowhere/out.png", "does not exist"),
        ("gone.png", "out.png", "gone.png: No such file"),
    ],
)
def test_a_mistake_is_named_and_the_input_is_kept(input, output, message, capsys):
    Path("link.png").hardlink_to("in.png")
    before = Path("in.png").read_bytes()
    assert main(["restore", input, "-o", output]) == 2
    assert message in capsys.readouterr().err
    assert Path("in.png").read_bytes() == before

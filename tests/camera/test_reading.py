import numpy as np
import pytest

from skbarcode_tv import Barcode
from skbarcode_tv._camera.feeds import Shot
from skbarcode_tv._camera.reading import GONE_AFTER_FRAMES, Arrivals, Reader
from skbarcode_tv._simulator import simulate

SQUARE = np.array([[0, 0], [10, 0], [10, 10], [0, 10]], float)
A, B = (Barcode(text, text.encode(), "QRCode", SQUARE) for text in "AB")
BESIDE = Barcode("C", b"C", "QRCode", SQUARE + 50)


def arrivals(frames):
    seen = Arrivals()
    return "".join(code.text for codes in frames for code in seen.update(codes))


@pytest.mark.parametrize(("gap", "told"), [(GONE_AFTER_FRAMES - 1, "A"), (GONE_AFTER_FRAMES, "AA")])
def test_a_code_arrives_again_after_an_absence_but_not_after_a_flicker(gap, told):
    assert arrivals([[A], [A], *[[]] * gap, [A]]) == told


def test_a_code_leaves_at_once_when_another_takes_its_place():
    assert arrivals([[A], [B], [A]]) == "ABA"
    assert arrivals([[A], [BESIDE], [A, BESIDE]]) == "AC"


def test_a_blurred_code_is_read_only_with_restoration_on():
    sharp, soft = simulate(0, text="sharp"), simulate(0, text="soft", blur=("defocus", 2.5))
    told = []
    reader = Reader(lambda code, shot: told.append((code.text, shot.index)))
    for index, (frame, restoring) in enumerate([(sharp, False), (soft, False), (soft, True)]):
        reader.restoring = restoring
        reader.read(Shot(frame.image, index, 0))
    assert told == [("sharp", 0), ("soft", 2)]
    assert (reader.tally.frames, reader.tally.plain, reader.tally.ours) == (3, 1, 2)


def test_zxing_is_the_plain_decoder_where_libzbar_is_missing(without_libzbar):
    reader = Reader(lambda code, shot: None)
    reader.read(Shot(simulate(0).image, 0, 0))
    assert (reader.plain_name, reader.tally.plain) == ("zxing-cpp", 1)

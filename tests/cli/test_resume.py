from pathlib import Path

import pytest

from skbarcode_tv._cli import main
from tests.samples import save_sharp

SCAN = ["scan", "-j1", "in"]
RESUME = [*SCAN, "--resume", "out.jsonl"]
OUT = Path("out.jsonl")


@pytest.fixture
def whole(tmp_path, monkeypatch, capsys):
    """The output of an uninterrupted scan, whose first file is bad."""
    monkeypatch.chdir(tmp_path)
    for name in "bcé":
        save_sharp(Path("in", f"{name}.png"), name)
    Path("in/a.png").touch()
    main([*SCAN, "--json"])
    return capsys.readouterr().out.encode()


def test_output_cut_at_any_point_is_completed(whole):
    second_line = whole.index(b"\n") + 1
    for cut in (0, 3, second_line - 1, second_line, second_line + 50, len(whole) - 1, len(whole)):
        OUT.write_bytes(whole[:cut])
        assert (main(RESUME), OUT.read_bytes()) == (2, whole)


def test_a_new_file_is_started_and_listed_files_are_not_scanned_again(whole, capsys):
    main(RESUME)
    Path("in/b.png").write_bytes(b"changed")
    assert main(["scan", str(Path("in/b.png").absolute()), "--resume", "out.jsonl"]) == 0
    assert (OUT.read_bytes(), capsys.readouterr().out) == (whole, "")


@pytest.mark.parametrize("content", [b"\x89PNG\r\n", b"notes", b'{"a": 1}\n', b"[1]\n"])
def test_any_other_file_is_refused_untouched(whole, content, capsys):
    OUT.write_bytes(content)
    assert (main(RESUME), OUT.read_bytes()) == (2, content)
    assert "line 1 is not from" in capsys.readouterr().err

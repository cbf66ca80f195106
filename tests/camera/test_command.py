"""`skbarcode-tv camera` as a whole process, without a window."""

import json
import signal
import socket
import sys

import cv2
import pytest

from skbarcode_tv._camera import window
from skbarcode_tv._camera.errors import CameraError
from skbarcode_tv._camera.saving import check_recording
from skbarcode_tv._camera.sources import DEMO_SCENES
from skbarcode_tv._simulator import clip

needs_x11 = pytest.mark.skipif(sys.platform != "linux", reason="only X11 can lack a display")


def finish(process):
    out, err = process.communicate(timeout=120)
    assert "Traceback" not in err
    return process.returncode, out, err


def count_frames(path):
    return cv2.VideoCapture(str(path)).get(cv2.CAP_PROP_FRAME_COUNT)


def test_json_has_a_line_each_time_a_code_comes_into_view(start_camera, video):
    status, out, _ = finish(start_camera("--source", video, "--no-window", "--json"))
    lines = [json.loads(line) for line in out.splitlines()]
    assert status == 0
    assert [(line["text"], line["format"], line["frame"]) for line in lines] == [
        ("first", "QRCode", 0),
        ("Grüße\a", "QRCode", 4),
        ("Grüße\a", "QRCode", 20),
    ]


def test_plain_output_is_escaped_and_every_frame_is_recorded(start_camera, video, tmp_path):
    arguments = ["--source", video, "--no-window", "--record", "out.mp4", "--max-frames", 8]
    status, out, err = finish(start_camera(*arguments))
    assert (status, out) == (0, "QRCode: first\nQRCode: Grüße\\x07\n")
    assert "in 8 of 8 frames" in err
    assert count_frames(tmp_path / "out.mp4") == 8


def test_the_demo_without_a_window_reads_each_scene_and_ends(start_camera):
    status, out, _ = finish(start_camera("--source", "demo", "--no-window", "--json"))
    texts = [json.loads(line)["text"] for line in out.splitlines()]
    assert (status, texts) == (0, [text for _, text, _ in DEMO_SCENES])


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_playable_recording(start_camera, write_video, tmp_path, stop):
    first, second = clip(0, frames=2, swap_at=1, size=(200, 200), pitch_px=3, sway=0)
    video = write_video(tmp_path / "long.avi", [first.image] * 3 + [second.image] * 1000)
    process = start_camera("--source", video, "--no-window", "--record", "out.mp4")
    process.stdout.readline(), process.stdout.readline()
    process.send_signal(stop)
    assert finish(process)[0] == 0
    assert 3 <= count_frames(tmp_path / "out.mp4") < 1000


def test_a_recording_never_overwrites_its_source(start_camera, video, tmp_path):
    before = video.read_bytes()
    (tmp_path / "link.avi").hardlink_to(video)
    status, _, err = finish(start_camera("--source", video, "--no-window", "--record", "link.avi"))
    assert (status, video.read_bytes()) == (2, before)
    assert "would overwrite the source" in err


@pytest.mark.parametrize(("name", "message"), [("a.txt", "must end in"), ("no/a.mp4", "not exist")])
def test_a_bad_recording_name_is_refused(tmp_path, name, message):
    with pytest.raises(CameraError, match=message):
        check_recording(tmp_path / name, None)


def test_a_bad_source_gives_one_line(start_camera, tmp_path):
    (tmp_path / "bad.mp4").write_text("not a video")
    status, out, err = finish(start_camera("--source", "bad.mp4", "--no-window"))
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert "bad.mp4" in err


@needs_x11
def test_no_display_is_a_message(start_camera):
    status, _, err = finish(start_camera("--source", "demo"))
    assert status == 2
    assert "--no-window" in err


@needs_x11
def test_a_display_that_does_not_answer_is_a_message_and_not_an_abort(start_camera):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        display = f"127.0.0.1:{deaf.getsockname()[1] - 6000}"
        status, _, err = finish(start_camera("--source", "demo", DISPLAY=display))
    assert status == 2
    assert "--no-window" in err


def test_a_headless_opencv_is_named(monkeypatch):
    monkeypatch.setattr(cv2, "getBuildInformation", lambda: "\n  GUI:          NONE\n    VTK: NO")
    with pytest.raises(CameraError, match="opencv-python-headless"):
        window.check_display()

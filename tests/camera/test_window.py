"""The real window, under Xvfb."""

import ctypes
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import ImageGrab

from skbarcode_tv._camera.overlay import RESTORED, WELL
from skbarcode_tv._camera.window import TITLE
from skbarcode_tv._simulator import clip

PATIENCE_S, FIRST_PAINT_S = 90, 5


class Desktop:
    def __init__(self, display, start_camera):
        self.display, self.start_camera = display, start_camera

    def start(self, source):
        """Start the command, and wait for its first payload and its first picture."""
        # Under Xvfb a few in a hundred of OpenCV's Qt windows never paint, even from a bare imshow.
        for _ in range(4):
            self.process = self.start_camera("--source", source, DISPLAY=self.display)
            assert self.process.stdout.readline().startswith("QRCode: "), self.process.stderr.read()
            deadline = time.monotonic() + FIRST_PAINT_S
            while time.monotonic() < deadline:
                if self.shows(WELL):
                    return self.process
            self.process.kill()
            self.process.wait()
        pytest.fail("the window stayed blank")

    def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not (result := condition()):
            assert self.process.poll() is None, self.process.stderr.read()
            assert time.monotonic() < deadline, "the window never got there"
            time.sleep(0.05)
        return result

    def xdotool(self, *arguments):
        environment = os.environ | {"DISPLAY": self.display}
        done = subprocess.run(["xdotool", *arguments], env=environment, capture_output=True)
        return done.stdout.decode().split()

    def window(self):
        search = ("search", "--onlyvisible", "--name", f"^{TITLE}$")
        return self.wait_for(lambda: self.xdotool(*search))[0]

    def press(self, key):
        self.xdotool("windowfocus", "--sync", self.window(), "key", key)

    def screenshot(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display))[..., ::-1]

    def shows(self, colour):
        return bool((self.screenshot() == colour).all(axis=2).sum() > 200)

    def is_still(self):
        before = self.screenshot()
        time.sleep(0.4)
        return np.array_equal(before, self.screenshot())

    def click_close(self):
        """Send what a window manager sends for the close button. Xvfb has no window manager."""
        x11, long = ctypes.CDLL("libX11.so.6"), ctypes.c_long
        x11.XOpenDisplay.restype = ctypes.c_void_p
        connection = ctypes.c_void_p(x11.XOpenDisplay(self.display.encode()))
        protocols = x11.XInternAtom(connection, b"WM_PROTOCOLS", 0)
        delete = x11.XInternAtom(connection, b"WM_DELETE_WINDOW", 0)
        window, client_message = int(self.window()), 33
        event = (long * 24)(client_message, 0, 0, 0, window, protocols, 32, delete)
        x11.XSendEvent(connection, long(window), 0, long(0), event)
        x11.XCloseDisplay(connection)


@pytest.fixture
def desktop(display, start_camera):
    return Desktop(display, start_camera)


def test_the_live_window_pauses_saves_a_snapshot_and_quits(desktop, tmp_path):
    process = desktop.start("demo")
    desktop.press("space")
    desktop.wait_for(desktop.is_still)
    desktop.press("s")
    desktop.wait_for((tmp_path / "snapshot-001-window.png").exists)
    desktop.press("space")
    desktop.wait_for(lambda: not desktop.is_still())
    desktop.press("q")
    assert process.wait(PATIENCE_S) == 0


def test_r_switches_restoration_off_and_on(desktop, write_video, tmp_path):
    frames = clip(0, frames=10, blur=("defocus", 2.5), size=(200, 200), pitch_px=4, sway=0)
    video = write_video(tmp_path / "soft.avi", [frame.image for frame in frames] * 100)
    process = desktop.start(video)
    desktop.wait_for(lambda: desktop.shows(RESTORED))
    desktop.press("r")
    desktop.wait_for(lambda: not desktop.shows(RESTORED))
    desktop.press("r")
    desktop.wait_for(lambda: desktop.shows(RESTORED))
    desktop.press("Escape")
    assert process.wait(PATIENCE_S) == 0


def test_closing_the_window_ends_the_command(desktop):
    process = desktop.start("demo")
    desktop.click_close()
    assert process.wait(PATIENCE_S) == 0


def test_the_webcam_demo_prints_each_payload(display, video):
    script = Path(__file__).parents[2] / "demos" / "webcam.py"
    environment = os.environ | {"DISPLAY": display}
    out = subprocess.check_output([sys.executable, script, video], env=environment, text=True)
    assert out.splitlines() == ["QRCode 'first'", r"QRCode 'Grüße\x07'"]

import itertools
import threading

import numpy as np
import pytest

from skbarcode_tv._camera.errors import CameraError
from skbarcode_tv._camera.feeds import Newest, Shot, in_order, newest_only
from skbarcode_tv._camera.sources import Playback

IMAGE = np.zeros((4, 4), np.uint8)
PATIENCE_S = 30


class Watched(Playback):
    def __init__(self, frames, live=True):
        super().__init__(frames, live=live, fps=200)
        self.closed = threading.Event()

    def close(self):
        self.closed.set()


def test_the_mailbox_keeps_only_the_newest_shot():
    box = Newest()
    for index in range(3):
        box.put(Shot(IMAGE, index, 0))
    assert box.take().index == 2
    assert box.take(0) is None


@pytest.mark.parametrize(("limit", "count"), [(None, 5), (3, 3)])
def test_a_file_is_read_frame_by_frame(limit, count):
    source, read = Watched([IMAGE] * 5, live=False), []
    assert list(in_order(source, read.append, limit)) == read
    assert [shot.index for shot in read] == list(range(count))
    assert source.closed.is_set()


def test_frames_keep_coming_while_a_restoration_is_stuck_and_the_backlog_is_dropped():
    unstuck, read = threading.Event(), []

    def stuck(shot):
        read.append(shot.index)
        assert unstuck.wait(PATIENCE_S)

    feed = newest_only(Watched(itertools.repeat(IMAGE)), stuck)
    shown = [shot.index for shot in itertools.islice(filter(None, feed), 20)]
    unstuck.set()
    feed.close()
    assert shown == sorted(set(shown))
    assert len(read) <= 2
    assert read[-1] == shown[-1]


def test_closing_releases_the_device_without_waiting_for_a_restoration():
    source, released_in_time = Watched(itertools.repeat(IMAGE)), []
    feed = newest_only(source, lambda shot: released_in_time.append(source.closed.wait(PATIENCE_S)))
    next(filter(None, feed))
    feed.close()
    assert released_in_time == [True]


def test_the_last_frame_is_read_before_a_lost_source_is_reported():
    def unplugged():
        yield from [IMAGE] * 3
        raise CameraError("unplugged")

    source, read = Watched(unplugged()), []
    with pytest.raises(CameraError, match="unplugged"):
        list(newest_only(source, read.append))
    assert read[-1].index == 2
    assert source.closed.is_set()


def test_a_failure_in_the_reader_ends_the_feed():
    source = Watched(itertools.repeat(IMAGE))
    with pytest.raises(ZeroDivisionError):
        list(newest_only(source, lambda shot: 1 / 0))
    assert source.closed.is_set()

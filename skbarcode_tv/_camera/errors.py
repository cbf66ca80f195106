"""The one error that the camera command expects."""


class CameraError(OSError):
    """A source, the window or an output failed. The message says what to do about it."""

"""Read codes in a capture loop of your own: ``python demos/webcam.py [INDEX or VIDEO]``.

This is the whole API. ``skbarcode-tv camera`` adds threads, insets and recording.
"""

import sys

import cv2

from skbarcode_tv import StreamScanner

source = sys.argv[1] if len(sys.argv) > 1 else "0"
capture = cv2.VideoCapture(int(source) if source.isdecimal() else source)
if not capture.isOpened():
    sys.exit(f"cannot open {source}; with no camera, try: skbarcode-tv camera --source demo")

scanner = StreamScanner()  # One for the whole stream: it learns from each frame.
printed = set()
try:
    while cv2.waitKey(1) != ord("q"):
        got, frame = capture.read()
        if not got:
            break
        for code in scanner.feed(frame):
            cv2.polylines(frame, [code.corners.round().astype("int32")], True, (0, 255, 0), 2)
            if code.text not in printed:
                printed.add(code.text)
                print(code.format, repr(code.text))  # repr, as a payload is untrusted.
        cv2.imshow("press q to quit", frame)
finally:
    capture.release()

"""Time `skbarcode-tv scan` on one file as a whole process, with its peak memory (Unix only).

python benchmarks/startup.py
"""

import argparse
import os
import statistics
import struct
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path

DATA = Path(__file__).parents[1] / "data"
HUGE_SIDE_PX = 40_000
MAXRSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


def write_huge_png(path: Path) -> None:
    """A whole, valid, black PNG at one bit a pixel."""
    compressor, row = zlib.compressobj(), bytes(1 + HUGE_SIDE_PX // 8)
    pixels = b"".join(compressor.compress(row) for _ in range(HUGE_SIDE_PX)) + compressor.flush()
    header = struct.pack(">IIBBBBB", HUGE_SIDE_PX, HUGE_SIDE_PX, 1, 0, 0, 0, 0)
    with path.open("wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n")
        for chunk in (b"IHDR" + header, b"IDAT" + pixels, b"IEND"):
            file.write(struct.pack(">I", len(chunk) - 4) + chunk)
            file.write(struct.pack(">I", zlib.crc32(chunk)))


def measure(file: Path, cache: Path, status: int, says: str) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU and megabytes, for a run that must end as given."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "skbarcode_tv", "scan", file],
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        output = process.stdout.read()
        _, wait_status, usage = os.wait4(process.pid, 0)
    elapsed = time.perf_counter() - start
    if os.waitstatus_to_exitcode(wait_status) != status or says not in output:
        sys.exit(f"{file.name}: expected status {status} and {says!r}, but got:\n{output}")
    return elapsed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / MAXRSS_PER_MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as scratch:
        cache, huge = Path(scratch, "cache"), Path(scratch, "huge.png")
        write_huge_png(huge)
        blurred = DATA / "qr-defocus.jpg"
        cases = [
            ("sharp", "1 s", repeats, DATA / "qr-sharp.jpg", 0, "QRCode"),
            ("blurred, first compilation", "30 s", 1, blurred, 0, "compiling"),
            ("blurred, compiled", "2.5 s", repeats, blurred, 0, "QRCode"),
            ("40,000×40,000 PNG refused", "1 s, 300 MB", repeats, huge, 2, "too large"),
        ]
        print(f"{'case':28}{'seconds':>9}{'CPU':>7}{'MB':>6}  target")
        for name, target, runs, file, status, says in cases:
            figures = zip(*(measure(file, cache, status, says) for _ in range(runs)), strict=True)
            seconds, cpu_seconds, megabytes = map(statistics.median, figures)
            print(f"{name:28}{seconds:9.2f}{cpu_seconds:7.2f}{megabytes:6.0f}  {target}")


if __name__ == "__main__":
    main()

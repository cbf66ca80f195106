"""Time `skbarcode-tv scan` on a folder with one job and with several, as whole processes.

    python benchmarks/batch.py                  200 simulated blurred frames, two jobs
    python benchmarks/batch.py --folder photos --jobs 8

Target: two jobs at least 1.6× as fast as one, on 200 files.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image

from skbarcode_tv._simulator import simulate

BLURS = [("gauss", 0.6), ("defocus", 2.2), ("motion", 3), ("shake", 4)]


def write_frames(folder: Path, count: int) -> None:
    for seed in range(count):
        frame = simulate(seed, blur=BLURS[seed % len(BLURS)], jpeg_quality=None)
        Image.fromarray(frame.image).save(folder / f"{seed:04}.jpg", quality=88)


def timed_scan(folder: Path, jobs: int) -> tuple[float, bytes]:
    command = [sys.executable, "-m", "skbarcode_tv", "scan", "--json", f"--jobs={jobs}", folder]
    start = time.perf_counter()
    run = subprocess.run(command, capture_output=True)
    if run.returncode not in (0, 1):
        sys.exit(f"the scan failed:\n{run.stderr.decode()}{run.stdout.decode()[-2000:]}")
    return time.perf_counter() - start, run.stdout


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--folder", type=Path, help="scan these files, not simulated ones")
    parser.add_argument("--files", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.folder or Path(scratch)
        if args.folder is None:
            write_frames(folder, args.files)
        # This run also fills the compiler's cache.
        _, expected = timed_scan(folder, args.jobs)
        seconds: dict[int, list[float]] = {1: [], args.jobs: []}
        for _ in range(args.repeats):
            for jobs, times in seconds.items():
                elapsed, output = timed_scan(folder, jobs)
                if output != expected:
                    sys.exit(f"the output with {jobs} jobs differs from the first run's")
                times.append(elapsed)
    one, many = (statistics.median(seconds[jobs]) for jobs in (1, args.jobs))
    print(f"{len(expected.splitlines())} files, {expected.count(b'data_base64')} codes read")
    print(f"1 job {one:.2f} s, {args.jobs} jobs {many:.2f} s: {one / many:.2f}× as fast")


if __name__ == "__main__":
    main()

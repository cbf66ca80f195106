import os
import subprocess
import sys

import pytest

# The kernel claims to be the package's, since only those are announced.
SCRIPT = """
from skbarcode_tv import _compile_notice
from skbarcode_tv._jit import kernel
import sys
_compile_notice.announce_with(lambda: print("compiling"))
sys.modules["skbarcode_tv.example"] = sys.modules[__name__]
__name__ = "skbarcode_tv.example"
@kernel(inline="always")
def twice(x):
    return 2 * x
@kernel
def successor(x):
    return x + 1
print(twice(2), successor(2))
"""


def run(folder, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, str(folder / "example.py")]
    return subprocess.check_output(command, env=environment, text=True).split()


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="the fallback folder is for POSIX")
def test_a_read_only_install_compiles_once_and_caches_in_a_private_folder(tmp_path):
    (tmp_path / "example.py").write_text(SCRIPT)
    # A file in the way stops even root from making the folders.
    (blocked := tmp_path / "__pycache__").touch()
    variables = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked), "TMPDIR": str(tmp_path)}

    assert run(tmp_path, **variables) == ["compiling", "4", "3"]
    assert run(tmp_path, **variables) == ["4", "3"]

    (folder,) = tmp_path.glob("skbarcode-tv-kernels-*")
    folder.chmod(0o777)
    assert run(tmp_path, **variables) == ["compiling", "4", "3"]

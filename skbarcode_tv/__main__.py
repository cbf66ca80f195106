"""``python -m skbarcode_tv`` is the `skbarcode-tv` command."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())

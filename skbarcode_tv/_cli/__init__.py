"""The `skbarcode-tv` command."""

"""Text for payload bytes whose encoding is not known."""


def guess_text(data: bytes) -> str:
    """The likeliest reading of `data`."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")

"""Scanning many files, on every core or on a cluster."""

from .files import FileResult, scan_files

__all__ = ["FileResult", "scan_files"]

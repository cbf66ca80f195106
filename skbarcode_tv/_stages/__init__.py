"""The stages of a restoration. None of them names a particular symbology."""

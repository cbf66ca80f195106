"""The live camera: sources, reading beside the display, the overlay, and recording."""

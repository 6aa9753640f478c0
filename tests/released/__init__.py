"""What a release promised: its files still open, and its names are still there."""

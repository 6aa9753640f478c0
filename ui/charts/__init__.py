"""The board's charts."""

"""The board's charts and tables."""

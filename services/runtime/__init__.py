"""The running service: its loop, and the parts that the loop drives."""

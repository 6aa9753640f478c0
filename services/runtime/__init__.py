"""The running service: its loop, health, metrics and logs."""

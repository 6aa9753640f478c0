"""Benchmarks. They are run from a clone, as `python -m benchmarks`, and are not installed."""

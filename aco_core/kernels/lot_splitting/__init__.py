"""Cutting operations into lots, in a shop of any shape."""

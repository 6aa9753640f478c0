"""Simulated floors, their scenarios, and the bundled example shops.

Its interface is the `antfloor simulate` and `demo` commands, and the scenario file. The modules here are internal.
"""

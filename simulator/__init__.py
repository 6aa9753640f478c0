"""Simulated floors, their scenarios, and studies that compare policies on them.

Its interface is the commands `antfloor simulate`, `demo` and `evaluate`, and the scenario file. The modules here are
internal.
"""

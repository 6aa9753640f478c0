"""The Python around the kernels: it builds their tables, chooses an engine, runs it on threads, and reads the
result.
"""

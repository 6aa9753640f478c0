"""The compiled core. Kernels see only flat tables, never allocate, and run without the interpreter lock.

Times here are whole seconds from the plan's start.
"""

"""The code that numba compiles. Kernels read flat tables, never allocate, and run without the interpreter lock.

Times here are whole seconds from the plan's start. A "row" is one scheduled operation or lot, and a "mode" is an
operation on one of its machines. `effort` counts work done, so that a call returns after about a millisecond.
"""

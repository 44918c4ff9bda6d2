"""Numba kernels: arrays in, arrays out.

Codes are an (m, n) array, one row per variable, with -1 for a missing value. The categories of all
variables are stacked, and ``offsets[j]:offsets[j + 1]`` is the block of variable j.
"""

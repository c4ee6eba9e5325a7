"""Numba kernels: arrays in, arrays out, no validation, and no imports from the layers above."""

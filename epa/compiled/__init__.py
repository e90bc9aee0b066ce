"""Numba kernels that several parts share. Importing a module here loads Numba."""

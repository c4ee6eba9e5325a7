"""Tallies and intervals, the HDF5 files, export and plots."""

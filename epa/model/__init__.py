"""Graphs, matrices, problems and search states."""

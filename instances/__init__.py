"""Benchmark suites and target matrices, read through importlib.resources."""

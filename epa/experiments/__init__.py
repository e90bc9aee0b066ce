"""Suites, benchmarks and tuning."""

"""Realisability, lower bounds and CP-SAT models."""

"""Twins: measure a profile of a real network, estimate targets from it, and fit a network to them."""

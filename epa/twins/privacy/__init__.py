"""Releasing a private profile: its names, its noise and its budget."""

"""The solver interface, and `solve`."""

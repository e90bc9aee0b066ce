"""The statistics of a network, one to a file. `listing` has them in order."""

"""The base network: the paper's Algorithm 1."""

"""Statistics of graphs, and patterns measured on real people."""

"""From holdings to endorsement arcs."""

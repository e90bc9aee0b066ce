"""The sizes past which input is refused, before anything is allocated for it."""

from epa.errors import InputError

MAX_NODES = 10_000_000
MAX_EDGES = 100_000_000
MAX_SKILLS = 2_000
MAX_ATTRIBUTES = 20
MAX_CATEGORIES = 100  # the values of one attribute
MAX_CELLS = 500_000_000  # nodes × skills: holdings take a byte a cell, and a run keeps a few copies


def require_size(*, nodes: int = 0, skills: int = 0, edges: int = 0, source: str = "") -> None:
    """Refuse sizes past the limits; `source` names the file that they came from."""
    for size, limit, what, fix in (
        (nodes, MAX_NODES, "nodes", "use a smaller graph"),
        (edges, MAX_EDGES, "edges", "use a smaller graph"),
        (skills, MAX_SKILLS, "skills", "keep the most common skills"),
        (nodes * skills, MAX_CELLS, f"cells ({nodes:,} nodes × {skills:,} skills)", "use fewer of either"),
    ):
        if size > limit:
            place = f"{source}: " if source else ""
            raise InputError(f"{place}{size:,} {what} is past the limit of {limit:,}; {fix}")

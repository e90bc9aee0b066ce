"""What the comments at the top of a SNAP or KONECT edge list declare."""

import logging
import re
from dataclasses import dataclass, replace

from epa.io.graphs.listing import Listing, numbered_names
from epa.limits import require_size

log = logging.getLogger("epa")


@dataclass(frozen=True)
class Declaration:
    directed: bool | None = None
    bipartite: bool = False  # both columns count their own nodes from 1
    sides: tuple[int, ...] = ()  # the nodes, or those of each side
    edges: int | None = None

    def __bool__(self) -> bool:
        return self.directed is not None or self.edges is not None


def read_declaration(comments: list[str], source: str) -> Declaration:
    text = "\n".join(comments)
    if konect := re.search(
        r"^%\s*(sym|asym|bip)\b.*(?:\n%\s*(\d{1,30})\s+(\d{1,30})\s+(\d{1,30}))?", text, re.M
    ):
        stated = [int(size) for size in konect.groups()[1:] if size]
        edges, sides = stated[0] if stated else None, stated[1:]
        bipartite = konect[1] == "bip"
        found = Declaration(
            konect[1] == "asym", bipartite, tuple(s or 0 for s in sides[: 1 + bipartite]), edges
        )
    else:
        kind = re.search(r"^[#%]+\s*(un)?directed\b(?!\s*[:=]\s*(?:false|no|0))", text, re.I | re.M)
        sizes = re.search(r"Nodes:\s*(\d{1,30})\s+Edges:\s*(\d{1,30})", text, re.I)
        directed = not kind[1] if kind else None
        found = (
            Declaration(directed, False, (int(sizes[1]),), int(sizes[2])) if sizes else Declaration(directed)
        )
    require_size(nodes=sum(found.sides), edges=found.edges or 0, source=source)
    return found


def as_declared(listing: Listing, declared: Declaration, source: str) -> Listing:
    """Apply the direction, add declared nodes that no edge names, and warn of a file cut short."""
    if declared.edges is not None and len(listing.pairs) < declared.edges:
        log.warning(
            f"{source} declares {declared.edges:,} edges and lists {len(listing.pairs):,}; is it whole?"
        )
    names, present = list(listing.names), set(listing.names) if declared.sides else set()
    if len(names) < sum(declared.sides):
        if declared.bipartite:
            wanted = [
                side + name
                for side, size in zip("LR", declared.sides, strict=True)
                for name in numbered_names(size)
            ]
        else:
            wanted = numbered_names(declared.sides[0], first=0 if "0" in present else 1)
        if present <= set(wanted):
            names += [name for name in wanted if name not in present]
        else:
            log.warning(
                f"{source} declares {len(wanted):,} nodes and names {len(names):,}; the rest are left out"
            )
    directed = declared.directed if listing.directed is None else listing.directed
    return replace(listing, names=names, directed=directed)

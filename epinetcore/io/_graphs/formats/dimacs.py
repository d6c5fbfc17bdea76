"""DIMACS, whose weights are lengths, so that an edge may have a weight of 0."""

from epinetcore._base.text import shown
from epinetcore.io._graphs.listing import Listing, declared_count


def read_dimacs(text: str) -> Listing:
    listing, promised = Listing("DIMACS", zero_is_no_edge=False), None
    for line, content in enumerate(text.split("\n"), 1):
        match content.split():
            case [] | ["c" | "n" | "v", *_]:
                pass
            case ["p", _, nodes, edges] if promised is None:
                listing.number_nodes(nodes, line)
                promised = declared_count(edges, line)
            case ["a" | "e" as kind, source, target, *rest]:
                listing.is_directed |= kind == "a"
                listing.add_edge(
                    line, (source, target), {"weight": rest[0]} if rest else {}, kind == "e"
                )
            case [source, target] if source.isdecimal():
                listing.edges.append((line, source, target, {}))
            case _ if not content.startswith("c"):
                raise ValueError(f"line {line}: expected a DIMACS line, got {shown(content)}")
    # Some files list each edge both ways and count it once, and others the reverse.
    if promised is None or promised not in (len(listing.edges), len(listing.edges) / 2):
        raise ValueError(
            f"the 'p' line promises {promised or 'no'} edges, but there are {len(listing.edges)}"
        )
    return listing

"""METIS and DIMACS, the formats of the implementation challenges. Both declare their sizes."""

from epinetcore._base.text import shown
from epinetcore.io._graphs.listing import Listing, declared_count


def read_metis(text: str) -> Listing:
    """After the header, line i lists the neighbours of node i. A blank one is an isolated node."""
    rows = [
        (n, line.split()) for n, line in enumerate(text.split("\n"), 1) if not line.startswith("%")
    ]
    start = next((i for i, (_, fields) in enumerate(rows) if fields), 0)
    line, header = rows[start] if rows else (1, [])
    if not 2 <= len(header) <= 4:
        raise ValueError(f"line {line}: expected a METIS header of nodes and edges")
    n_nodes, n_edges = (declared_count(count, line) for count in header[:2])
    has_size, has_node_weights, has_weights = (d == "1" for d in [*header, "0"][2].zfill(3)[-3:])
    n_skipped = has_size + has_node_weights * declared_count([*header, "1", "1"][3], line)

    body = rows[start + 1 :]
    if len(body) < n_nodes or any(fields for _, fields in body[n_nodes:]):
        raise ValueError(
            f"as METIS, line {line} promises {n_nodes} rows, which is not so; if this is an "
            "edge list, set format=edgelist"
        )
    listing = Listing("METIS", lists_both_ways=True)
    listing.number_nodes(header[0], line)
    for node, (line, fields) in zip(listing.nodes, body, strict=False):
        entries = fields[n_skipped:]
        if has_weights and len(entries) % 2:
            raise ValueError(f"line {line}: a neighbour has no weight")
        for i in range(0, len(entries), 1 + has_weights):
            listing.edges.append(
                (line, node, entries[i], {"weight": entries[i + 1]} if has_weights else {})
            )
    if len(listing.edges) != 2 * n_edges:
        raise ValueError(
            f"as METIS, the header promises {n_edges} edges, but the rows hold "
            f"{len(listing.edges) / 2:g}"
        )
    return listing


def read_dimacs(text: str) -> Listing:
    listing, promised = Listing("DIMACS"), None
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

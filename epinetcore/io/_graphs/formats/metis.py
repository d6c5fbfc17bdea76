"""METIS, which declares its sizes and lists every edge at both ends."""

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
    listing = Listing("METIS", lists_both_ways=True, zero_is_no_edge=False)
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

"""GML. networkx is no use here: it needs labels, and refuses the repeated edges of real files."""

import html
import re

from epinetcore._base.text import shown
from epinetcore.io._graphs.listing import MOST_NESTING, Listing

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]"\n]|[^\s\[\]"]+')


def read_gml(text: str) -> Listing:
    listing = Listing("GML")
    blocks: list[tuple[str, int, dict[str, str]]] = [("", 1, {})]
    line, key, n_graphs = 1, None, 0
    for token in _TOKEN.findall(text):
        line += token.count("\n")
        if token[0] in "\n#":
            continue
        if (
            token == '"'
            or (token == "[" and key is None)
            or (token == "]" and (key or len(blocks) == 1))
        ):
            raise ValueError(f"line {line}: unexpected {shown(token)}")
        if token == "[" and key is not None:
            blocks.append((key, line, {}))
            n_graphs += key == "graph" and len(blocks) == 2
            if len(blocks) > MOST_NESTING:
                raise ValueError(f"line {line}: nested deeper than the limit of {MOST_NESTING}")
            key = None
        elif token == "]":
            _close(blocks, listing)
        elif key is None:
            key = token
        else:
            blocks[-1][2][key] = html.unescape(token.strip('"'))
            if blocks[-1][0] == "node" and token.startswith('"') and token != '""':
                listing.node_kinds[key] = "text"
            key = None
    if len(blocks) > 1 or key is not None:
        raise ValueError(f"line {line}: the file is cut short")
    if n_graphs != 1:
        raise ValueError(f"expected one graph, got {n_graphs}")
    return listing


def _close(blocks: list[tuple[str, int, dict[str, str]]], listing: Listing) -> None:
    name, line, values = blocks.pop()
    parent = blocks[-1][0]
    if name == "graph":
        listing.is_directed = values.get("directed") == "1"
        listing.two_way = [] if listing.is_directed else list(range(len(listing.edges)))
    elif (parent, name) == ("graph", "node"):
        listing.add_node(line, values.get("id"), values)
    elif (parent, name) == ("graph", "edge"):
        listing.edges.append((line, values.pop("source", ""), values.pop("target", ""), values))
    elif (parent, name) == ("node", "graphics"):
        blocks[-1][2].update({axis: values[axis] for axis in "xy" if axis in values})

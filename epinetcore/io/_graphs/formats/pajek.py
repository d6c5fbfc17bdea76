"""Pajek. networkx is no use here: it drops most of an *Edgeslist without a word."""

import re

from epinetcore._base.text import shown
from epinetcore.io._graphs.listing import Listing

_FIELD = re.compile(r'"([^"]*)"|(\S+)')
_OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(text: str) -> Listing:
    listing = Listing("Pajek")
    section, matrix = "", []
    for line, content in enumerate(text.split("\n"), 1):
        fields = [quoted or bare for quoted, bare in _FIELD.findall(content)]
        if not fields or content.lstrip().startswith(("%", "#")):
            continue
        if content.lstrip().startswith("*"):
            section = _open_section(listing, section, fields, line)
        elif section == "*vertices":
            if fields[0] not in listing.nodes:
                raise ValueError(
                    f"line {line}: expected a vertex from 1 to {len(listing.nodes)}, got "
                    f"{shown(fields[0])}"
                )
            listing.nodes[fields[0]] = dict(zip(["label", "x", "y"], fields[1:], strict=False))
        elif section in ("*edgeslist", "*arcslist"):
            for target in fields[1:]:
                listing.add_edge(line, (fields[0], target), {}, section == "*edgeslist")
        elif section == "*matrix":
            matrix += [(line, value) for value in fields]
        elif section in ("*edges", "*arcs") and len(fields) >= 2:
            has_weight = len(fields) > 2 and not fields[2][:1].isalpha()
            values = {"weight": fields[2]} if has_weight else {}
            listing.add_edge(line, fields, values, section == "*edges")
        elif section not in _OTHER_OBJECTS:
            raise ValueError(f"line {line}: expected two vertices, got {shown(content)}")
    if matrix:
        _add_matrix(listing, matrix)
    return listing


def _open_section(listing: Listing, section: str, fields: list[str], line: int) -> str:
    name = fields[0].lower()
    if name == "*vertices" and section in _OTHER_OBJECTS:
        return section
    if name in ("*network", "*vertices") and listing.nodes:
        raise ValueError(f"line {line}: the file holds more than one network")
    if name == "*vertices":
        listing.number_nodes([*fields, ""][1], line)
    elif name not in (
        "*network",
        "*edges",
        "*arcs",
        "*edgeslist",
        "*arcslist",
        "*matrix",
        *_OTHER_OBJECTS,
    ):
        raise ValueError(f"line {line}: the section {shown(fields[0])} is not known")
    listing.is_directed |= name.startswith("*arcs")
    return name


def _add_matrix(listing: Listing, values: list[tuple[int, str]]) -> None:
    n = len(listing.nodes)
    if len(values) != n * n:
        raise ValueError(
            f"line {values[0][0]}: a matrix of {n} vertices needs {n * n} values, got {len(values)}"
        )
    listing.lists_both_ways = True
    for place, (line, value) in enumerate(values):
        if value.strip("0.-+"):
            listing.edges.append((line, str(place // n + 1), str(place % n + 1), {"weight": value}))

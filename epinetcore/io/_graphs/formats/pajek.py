"""Pajek. networkx is no use here: it drops most of an *Edgeslist without a word."""

import re

from epinetcore._base.text import shown
from epinetcore.io._graphs.listing import Listing, declared_count

_FIELD = re.compile(r'"([^"]*)"|(\S+)')
_OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(text: str) -> Listing:
    listing = Listing("Pajek")
    section = ""
    matrices: list[list[tuple[int, str]]] = []
    for line, content in enumerate(text.split("\n"), 1):
        fields = [quoted or bare for quoted, bare in _FIELD.findall(content)]
        if not fields or content.lstrip().startswith(("%", "#")):
            continue
        if content.lstrip().startswith("*"):
            section = _open_section(listing, section, fields, line)
            matrices += [[]] * (section == "*matrix")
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
            matrices[-1] += [(line, value) for value in fields]
        elif section in ("*edges", "*arcs") and len(fields) >= 2:
            fields = fields[fields[0].endswith(":") and len(fields) > 2 :]  # a relation's number
            # Then come a weight, the times in brackets, and words for how to draw the edge.
            has_weight = len(fields) > 2 and not re.match(r"[^\W\d]|\[", fields[2])
            values = {"weight": fields[2]} if has_weight else {}
            listing.add_edge(line, fields, values, section == "*edges")
        elif section not in _OTHER_OBJECTS:
            raise ValueError(f"line {line}: expected two vertices, got {shown(content)}")
    for matrix in filter(None, matrices):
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
        if len(fields) > 2 and fields[2].isdecimal():  # the size of the first of two modes
            n_people = declared_count(fields[2], line)
            listing.groups = set(list(listing.nodes)[n_people:]) if n_people else set()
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
    """That of a two-mode network has the first mode down and the second across."""
    rows = [node for node in listing.nodes if node not in listing.groups]
    columns = [node for node in listing.nodes if node in listing.groups] or rows
    if len(values) != (n_needed := len(rows) * len(columns)):
        raise ValueError(
            f"line {values[0][0]}: a matrix of {len(listing.nodes)} vertices needs {n_needed} "
            f"values, got {len(values)}"
        )
    cells = [
        (line, rows[place // len(columns)], columns[place % len(columns)], value)
        for place, (line, value) in enumerate(values)
    ]
    if not listing.groups:
        listing.add_matrix(cells)
        return
    for line, person, group, value in cells:
        if listing.is_tie(value, line):
            listing.add_edge(line, (person, group), {"weight": value}, True)

"""The formats that are read whole. Each has a file here, and a row in `FORMAT_TABLE`."""

import re
from collections.abc import Callable
from typing import NamedTuple

from epinetcore.io._graphs.formats.dimacs import read_dimacs
from epinetcore.io._graphs.formats.gml import read_gml
from epinetcore.io._graphs.formats.markup import read_markup
from epinetcore.io._graphs.formats.metis import read_metis
from epinetcore.io._graphs.formats.node_link import read_node_link
from epinetcore.io._graphs.formats.pajek import read_pajek
from epinetcore.io._graphs.formats.ucinet import read_ucinet
from epinetcore.io._graphs.listing import Listing


class Format(NamedTuple):
    read: Callable[[str], Listing]
    signature: bytes | None = None
    """A pattern that is found near the start of such a file."""
    endings: tuple[str, ...] = ()
    """For a format that has no signature."""


FORMAT_TABLE = {
    "graphml": Format(read_markup, rb"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf))"),
    "gexf": Format(read_markup),
    "json": Format(read_node_link, rb'\A\s*(\[\s*)?\{\s*"'),
    "dl": Format(read_ucinet, rb"(?i)\A\s*dl[\s,]+(n[rcm]?|format)[\s=,]+(?s:.*)\bdata\s*:"),
    "gml": Format(read_gml, rb"(^|[\r\n])[ \t]*graph\s*\["),
    "pajek": Format(read_pajek, rb"(?i)(^|[\r\n])[ \t]*\*vertices\s"),
    "metis": Format(read_metis, endings=(".graph", ".metis")),
    "dimacs": Format(read_dimacs, rb"(^|[\r\n])p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*[\r\n]"),
}


def detect_format(start: bytes, name: str) -> str | None:
    if start.startswith(b"# epinetcore"):
        return None
    for format, (_, signature, _) in FORMAT_TABLE.items():
        if signature and re.search(signature, start):
            return format
    return next((key for key, one in FORMAT_TABLE.items() if name.endswith(one.endings)), None)

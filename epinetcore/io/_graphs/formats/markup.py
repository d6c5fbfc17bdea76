"""GraphML and GEXF. Both are read straight from expat, which lets entities be refused."""

from typing import Any
from xml.parsers import expat

from epinetcore.io._graphs.listing import MOST_NESTING, Listing

_FORMATS = {"graphml": "GraphML", "gexf": "GEXF"}


class _Reader:
    def __init__(self) -> None:
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._texts_append
        self.parser.EntityDeclHandler = lambda *_: self._refuse("XML entities are not expanded")
        self.listing = Listing("XML")
        self._open: list[tuple[str, dict[str, str]]] = []
        self._owners: list[dict[str, str]] = []
        self._texts: list[str] = []
        self._names: dict[tuple[str, str], str] = {}
        self._edge_defaults: dict[str, str] = {}
        self._n_graphs = 0
        self._arcs_by_default = False

    def _refuse(self, cause: str) -> None:
        raise ValueError(f"line {self.parser.CurrentLineNumber}: {cause}")

    def _texts_append(self, text: str) -> None:
        self._texts.append(text)

    def _start(self, qualified: str, attributes: dict[str, str]) -> None:
        tag, line = qualified.rpartition(":")[2], self.parser.CurrentLineNumber
        if not self._open:
            if tag not in _FORMATS:
                self._refuse(f"this is XML with the root <{tag[:40]}>, not GraphML or GEXF")
            self.listing.format = _FORMATS[tag]
        if len(self._open) >= MOST_NESTING:
            self._refuse(f"the XML is nested deeper than the limit of {MOST_NESTING}")
        self._texts.clear()
        get = attributes.get

        if tag == "graph" and len(self._open) == 1:
            self._n_graphs += 1
            if self._n_graphs > 1:
                self._refuse("the file holds more than one graph")
            self._arcs_by_default = get("edgedefault", get("defaultedgetype")) == "directed"
        elif tag == "hyperedge":
            self._refuse("hyperedges cannot be read")
        elif tag == "key":
            self._names["", get("id", "")] = get("attr.name", get("id", ""))
        elif tag == "attribute":  # GEXF numbers those of nodes and of edges separately
            self._names[self._open[-1][1].get("class", ""), get("id", "")] = get("title", "")
        elif tag == "node":
            self._owners.append({"label": get("label", "")})
            self.listing.add_node(line, get("id"), self._owners[-1])
        elif tag == "edge":
            self._owners.append(
                self._edge_defaults | {k: v for k, v in attributes.items() if k == "weight"}
            )
            default = "directed" if self._arcs_by_default else "undirected"
            one_way = get("directed", get("type", default)) in ("true", "directed")
            self.listing.is_directed |= one_way
            ends = get("source", ""), get("target", "")
            self.listing.add_edge(line, ends, self._owners[-1], not one_way)
        elif tag == "attvalue" and self._owners and len(self._open) > 1:
            key = get("for", get("id", ""))
            self._owners[-1][self._names.get((self._open[-2][0], key), key)] = get("value", "")
        elif tag in ("position", "Geometry") and self._owners:
            self._owners[-1].update({axis: get(axis, "") for axis in "xy"})
        self._open.append((tag, attributes))

    def _end(self, _qualified: str) -> None:
        tag, attributes = self._open.pop()
        text = "".join(self._texts).strip()
        self._texts.clear()
        parent: dict[str, Any] = self._open[-1][1] if self._open else {}
        if tag in ("node", "edge"):
            self._owners.pop()
        elif tag == "data" and self._owners and text:
            key = attributes.get("key", "")
            self._owners[-1][self._names.get(("", key), key)] = text
        elif tag == "NodeLabel" and self._owners:  # yEd
            self._owners[-1]["label"] = self._owners[-1].get("label") or text
        elif tag == "default" and parent.get("for") in ("edge", "all"):
            self._edge_defaults[parent.get("attr.name", "")] = text


def read_markup(text: str) -> Listing:
    reader = _Reader()
    content = text.lstrip()
    # The declaration must come first, and line numbers must stay true.
    blank_lines = "\n" * text.count("\n", 0, len(text) - len(content))
    content = blank_lines + (content.partition("?>")[2] if content.startswith("<?xml") else content)
    try:
        reader.parser.Parse(content.encode(), True)
    except expat.ExpatError as error:
        cause = expat.errors.messages[error.code]
        raise ValueError(
            f"line {error.lineno}: the XML is malformed or cut short ({cause})"
        ) from None
    return reader.listing

"""GraphML and GEXF. Both are read straight from expat, which lets entities be refused."""

from xml.parsers import expat

from epinetcore.io._graphs.listing import MOST_NESTING, Listing

_FORMATS = {"graphml": "GraphML", "gexf": "GEXF"}
_KINDS = {"string": "text", "boolean": "truth"}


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
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._stated: set[str] = set()
        self._n_graphs = 0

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
        elif tag == "hyperedge":
            self._refuse("hyperedges cannot be read")
        elif tag == "key":
            self._names["", get("id", "")] = get("attr.name", get("id", ""))
            self._declare(get("for", "all"), self._names["", get("id", "")], get("attr.type"))
        elif tag == "attribute":  # GEXF numbers those of nodes and of edges separately
            self._names[self._open[-1][1].get("class", ""), get("id", "")] = get("title", "")
            self._declare(self._open[-1][1].get("class"), get("title", ""), get("type"))
        elif tag == "node":
            label = {"label": attributes["label"]} if "label" in attributes else {}
            self._owners.append(self._defaults["node"] | label)
            self.listing.add_node(line, get("id"), self._owners[-1])
        elif tag == "edge":
            self._owners.append(
                self._defaults["edge"] | {k: v for k, v in attributes.items() if k == "weight"}
            )
            self._stated.clear()
            one_way = get("directed", get("type", self._edge_default())) in (
                "true",
                "1",
                "directed",
            )
            self.listing.is_directed |= one_way
            ends = get("source", ""), get("target", "")
            self.listing.add_edge(line, ends, self._owners[-1], not one_way)
        elif tag == "attvalue" and self._owners and len(self._open) > 1:
            key = get("for", get("id", ""))
            self._take_value(self._names.get((self._open[-2][0], key), key), get("value", ""))
        elif tag in ("position", "Geometry") and self._owners:
            self._owners[-1].update({axis: get(axis, "") for axis in "xy"})
        self._open.append((tag, attributes))

    def _declare(self, owner: str | None, name: str, kind: str | None) -> None:
        if owner in ("node", "all") and kind in _KINDS:
            self.listing.node_kinds[name] = _KINDS[kind]

    def _edge_default(self) -> str:
        """That of the innermost graph, since GraphML lets them be nested."""
        graph = next((found for tag, found in reversed(self._open) if tag == "graph"), {})
        return graph.get("edgedefault", graph.get("defaultedgetype", ""))

    def _take_value(self, name: str, value: str) -> None:
        if self._open[-2][0] == "edge":
            if name in self._stated and self._owners[-1].get(name) != value:
                self.listing.unusable[name] = (
                    f"line {self.parser.CurrentLineNumber}: the edge's {name!r} changes over time"
                )
            self._stated.add(name)
        self._owners[-1][name] = value

    def _take_default(self, text: str) -> None:
        tag, declared = self._open[-1]
        if tag == "key":  # which is for everything unless it says otherwise
            name, owner = declared.get("attr.name", declared.get("id", "")), declared.get("for")
        elif tag == "attribute":
            name, owner = declared.get("title", ""), self._open[-2][1].get("class")
        else:
            return
        for kind, defaults in self._defaults.items():
            if owner in (kind, "all", None) and text:
                defaults[name] = text

    def _end(self, _qualified: str) -> None:
        tag, attributes = self._open.pop()
        text = "".join(self._texts).strip()
        self._texts.clear()
        if tag in ("node", "edge"):
            self._owners.pop()
        elif tag == "data" and self._owners and text:
            key = attributes.get("key", "")
            self._owners[-1][self._names.get(("", key), key)] = text
        elif tag == "NodeLabel" and self._owners:  # yEd
            self._owners[-1]["label"] = self._owners[-1].get("label") or text
        elif tag == "default":
            self._take_default(text)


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

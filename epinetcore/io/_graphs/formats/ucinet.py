"""UCINET's DL: phrases that describe the data, and then a matrix, an edge list or a node list."""

import re
from dataclasses import dataclass, field

from epinetcore._base import _core
from epinetcore._base.text import shown
from epinetcore.io._graphs.listing import Listing, declared_count

_TOKEN = re.compile(r'"([^"\n]*)"|([^\s,=]+)')
_PHRASE = re.compile(
    r"(?<![^\s,])(?:(?P<side>row|col(?:umn)?|matrix|level)\s+)?labels\b"
    r"(?:\s*:?\s*(?P<embedded>embedded)\b\s*:?|\s*:)"
    r"|(?<![^\s,])(?P<key>n[rcm]?|format|diagonal)(?:\s*=\s*|\s+(?=\d|absent|present)|(?<=format)\s+)"
    r"(?P<value>\w+)",
    re.I,
)
_SHAPES = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "edgelist": "edgelist1"}
_SHAPES |= {"el1": "edgelist1", "el2": "edgelist2", "nodelist": "nodelist1"}
_SHAPES |= {"nl1": "nodelist1", "nl2": "nodelist2"}
_MATRICES = ("fullmatrix", "upperhalf", "lowerhalf")
_LISTS = ("edgelist1", "edgelist2", "nodelist1", "nodelist2", "nodelist1b")


@dataclass
class _Side:
    """The rows or the columns. DL compares labels without letter case."""

    size: int
    labels: list[str] = field(default_factory=list)
    is_embedded: bool = False
    _places: dict[str, int] = field(default_factory=dict)

    def place_of_label(self, label: str, line: int) -> int:
        if label.casefold() not in self._places:
            if len(self.labels) == self.size:
                raise ValueError(
                    f"line {line}: {shown(label)} is one more than the {self.size} nodes declared"
                )
            self._places[label.casefold()] = len(self.labels)
            self.labels.append(label)
        return self._places[label.casefold()]

    def place_of(self, token: str, line: int) -> int:
        if self.is_embedded:
            return self.place_of_label(token, line)
        if not 1 <= declared_count(token, line) <= self.size:
            raise ValueError(f"line {line}: expected a node from 1 to {self.size}, got {token}")
        return int(token) - 1

    def names(self) -> list[str]:
        """Nodes that the data never name keep their number."""
        unnamed = range(len(self.labels) + 1, self.size + 1)
        return [*self.labels, *(f"unnamed {n}" if self.labels else str(n) for n in unnamed)]


def read_ucinet(text: str) -> Listing:
    if not (start := re.search(r"(?i)(?<![^\s,])data\s*:", text)):
        raise ValueError("a DL file needs 'data:' before its data")
    settings, rows, columns = _description(text[: start.start()])
    first_line = text.count("\n", 0, start.end()) + 1
    body = [
        (line, tokens)
        for line, content in enumerate(text[start.end() :].split("\n"), first_line)
        if (tokens := _tokens(content)) and tokens != ["!"]
    ]
    shape = settings["format"]
    if shape in _MATRICES:
        cells = _matrix_cells(body, rows, columns, shape, settings.get("diagonal") != "absent")
    else:
        cells = _list_cells(body, rows, columns, shape)

    listing = Listing("UCINET DL")
    if rows is columns:
        listing.nodes = {name: {} for name in rows.names()}
        first = second = rows.names()
    else:
        first, second = listing.add_two_modes(rows.names(), columns.names())
    if len(listing.nodes) < rows.size + (rows is not columns) * columns.size:
        raise ValueError("two nodes have the same label")
    statements = [(line, first[i], second[j], value) for line, i, j, value in cells]
    if shape == "fullmatrix" and rows is columns:
        listing.add_matrix(statements)
        return listing
    listing.is_directed = rows is columns and shape not in _MATRICES
    for line, source, target, value in statements:
        if shape not in _MATRICES or listing.is_tie(value, line):
            values = {"weight": value} if value else {}
            listing.add_edge(line, (source, target), values, not listing.is_directed)
    return listing


def _tokens(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _TOKEN.findall(text)]


def _description(head: str) -> tuple[dict[str, str], _Side, _Side]:
    settings: dict[str, str] = {}
    labels: dict[str, list[str]] = {}
    embedded: set[str] = set()
    phrases = list(_PHRASE.finditer(head))
    for phrase, end in zip(
        phrases, [*(one.start() for one in phrases), len(head)][1:], strict=True
    ):
        following, side = _tokens(head[phrase.end() : end]), (phrase["side"] or "").lower()[:3]
        if phrase["key"]:
            settings[phrase["key"].lower()] = phrase["value"].lower()
        elif phrase["embedded"]:
            embedded.add(side)
        else:
            labels[side], following = following, []
        if following:
            line = head.count("\n", 0, end - len(head[phrase.end() : end].lstrip())) + 1
            raise ValueError(f"line {line}: the DL phrase {shown(following[0])} is not known")
    shape = settings.get("format", "fullmatrix")
    settings["format"] = shape = _SHAPES.get(shape, shape)
    if shape not in _MATRICES + _LISTS:
        raise ValueError(f"the DL format {shown(shape)} cannot be read; export a full matrix")
    if settings.get("nm", "1") != "1":
        raise ValueError("the file holds more than one network; export the one that you need")

    def side_of(key: str, name: str) -> _Side:
        size = declared_count(settings.get(key, settings.get("n", "")), 1)
        _core.require_memory(1000.0 * size, f"a DL file of {size:,} nodes")
        side = _Side(size, is_embedded=bool(embedded & {"", name}))
        for label in (given := labels.get(name, labels.get("", []))):
            side.place_of_label(label, 1)
        if given and not side.is_embedded and len(side.labels) != size:
            raise ValueError(f"there are {len(side.labels)} distinct labels for {size} nodes")
        return side

    rows, columns = side_of("nr", "row"), side_of("nc", "col")
    differ = rows.size != columns.size or (rows.labels and columns.labels not in ([], rows.labels))
    if shape.endswith("2") or differ or ("n" not in settings and not rows.labels):
        return settings, rows, columns
    if rows.is_embedded != columns.is_embedded:
        raise ValueError("labels must be embedded for both the rows and the columns, or neither")
    both = rows if rows.labels else columns
    return settings, both, both


def _matrix_cells(
    body: list[tuple[int, list[str]]], rows: _Side, columns: _Side, shape: str, has_diagonal: bool
) -> list[tuple[int, int, int, str]]:
    """Rows may be wrapped over several lines, so only the order of the values counts."""
    tokens = [(line, token) for line, content in body for token in content]
    n_cells = rows.size * columns.size
    if shape != "fullmatrix" or not has_diagonal:
        if rows is not columns:
            raise ValueError("only a square matrix can lack its diagonal or one half")
        n_cells = (n_cells - rows.size) // (1 if shape == "fullmatrix" else 2)
        n_cells += has_diagonal * rows.size
    n_needed = n_cells + rows.is_embedded * rows.size + columns.is_embedded * columns.size
    if len(tokens) != n_needed:
        raise ValueError(f"the matrix needs {n_needed:,} entries, but there are {len(tokens):,}")
    rest = iter(tokens)

    def place(side: _Side, position: int) -> int:
        line, label = next(rest) if side.is_embedded else (0, "")
        return side.place_of_label(label, line) if side.is_embedded else position

    across = [place(columns, j) for j in range(columns.size)]
    cells = []
    for i in range(rows.size):
        row = place(rows, i)
        start, stop = i * (shape == "upperhalf"), i + 1 if shape == "lowerhalf" else columns.size
        for j in range(start, stop):
            if has_diagonal or i != j:
                line, value = next(rest)
                cells.append((line, row, across[j], value))
    return cells


def _list_cells(
    body: list[tuple[int, list[str]]], rows: _Side, columns: _Side, shape: str
) -> list[tuple[int, int, int, str]]:
    cells = []
    for number, (line, (first, *others)) in enumerate(body, 1):
        value = ""
        if shape == "nodelist1b":  # row n belongs to node n, and starts with a count
            if declared_count(first, line) != len(others) or len(body) != rows.size:
                raise ValueError(f"line {line}: expected a row for each node, with its count first")
            row = number - 1
        else:
            row = rows.place_of(first, line)
        if shape.startswith("edgelist"):
            if len(others) > 2:
                raise ValueError(f"line {line}: expected two nodes and at most one value")
            others, value = others[:1], "".join(others[1:])
        cells += [(line, row, columns.place_of(other, line), value) for other in others]
    return cells

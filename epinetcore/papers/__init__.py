"""The four papers, reproduced on the public interface alone. Run by `epinetcore reproduce`."""

import itertools

from epinetcore.papers import just, kresge, spricer, vazquez
from epinetcore.papers.workbench import Row, Workbench

__all__ = ["COLUMNS", "TITLES", "Row", "Workbench", "as_markdown", "reproduce"]

COLUMNS = ["Quantity", "Paper", "Ours", "Agrees", "Independent"]
_MODULES = {"spricer": spricer, "kresge": kresge, "vazquez": vazquez, "just": just}
TITLES: dict[str, str] = {name: module.TITLE for name, module in _MODULES.items()}


def reproduce(name: str, bench: Workbench) -> None:
    bench.paper = name
    _MODULES[name].reproduce(bench)


def as_markdown(rows: list[Row]) -> str:
    """One table per paper, padded so that it also reads well on a terminal."""
    sections = []
    for paper, group in itertools.groupby(rows, lambda row: row.paper):
        cells = [
            COLUMNS,
            *(r.cells() for r in group),
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = ["| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in cells]
        sections.append("\n".join([f"### {TITLES[paper]}", "", *lines]))
    return "\n\n".join(sections)

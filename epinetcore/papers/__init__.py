"""Reproductions of the four papers, which use only the public interface.

`epinetcore reproduce` runs them. Each result is compared with the paper, and some also with a fixed
reference value. Those values were recorded from a separate implementation that is not part of this
package and is not rerun.
"""

import itertools
import textwrap

from epinetcore.papers import just, kresge, spricer, vazquez
from epinetcore.papers.workbench import REFERENCE_NOTE, Row, Workbench

__all__ = ["COLUMNS", "TITLES", "Row", "Workbench", "as_markdown", "reproduce"]

COLUMNS = ["Quantity", "Paper", "epinetcore", "Agrees", "Fixed reference"]
_MODULES = {"spricer": spricer, "kresge": kresge, "vazquez": vazquez, "just": just}
TITLES: dict[str, str] = {name: module.TITLE for name, module in _MODULES.items()}


def reproduce(name: str, bench: Workbench) -> None:
    """Add the rows and figures of one paper, named by its key in `TITLES`, to `bench`."""
    bench.paper = name
    _MODULES[name].reproduce(bench)


def as_markdown(rows: list[Row]) -> str:
    """Return a table for each paper with its sources, padded to read well on a terminal too."""
    sections = []
    for paper, group in itertools.groupby(rows, lambda row: row.paper):
        cells = [
            COLUMNS,
            *(r.cells() for r in group),
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = ["| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in cells]
        sources = (
            f'The column "Paper" is from {TITLES[paper].partition(":")[0]}. A range in brackets is '
            f"this project's reading of the words before it. {REFERENCE_NOTE}"
        )
        note = textwrap.fill(sources, 100)
        sections.append("\n".join([f"### {TITLES[paper]}", "", *lines, "", note]))
    return "\n\n".join(sections)

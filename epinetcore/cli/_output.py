"""What commands print and save."""

from __future__ import annotations

import dataclasses
import datetime
import json
import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from epinetcore import _core
from epinetcore.cli._options import gathered_options
from epinetcore.fitting._observed import label
from epinetcore.graph import Graph
from epinetcore.io._csv import write_table
from epinetcore.io._files import replacing
from epinetcore.models import Model

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SUMMARY_FORMAT = 1


@dataclass
class Output:
    folder: Path | None
    as_json: bool

    def __post_init__(self) -> None:
        self._saved: list[str] = []
        if self.folder is not None:
            # A folder that cannot be written should fail now, not after the work.
            existing = next(p for p in (self.folder, *self.folder.absolute().parents) if p.exists())
            try:
                tempfile.TemporaryFile(dir=existing).close()
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(self.folder)) from None

    def path(self, name: str) -> Path:
        """Where to save the file `name`, which is then listed at the end."""
        assert self.folder is not None
        self.folder.mkdir(parents=True, exist_ok=True)
        self._saved.append(name)
        return self.folder / name

    def table(self, name: str, make: Callable[[], pd.DataFrame]) -> None:
        if self.folder is not None:
            write_table(make(), self.path(name))

    def figure(self, name: str, draw: Callable[[Axes], object]) -> None:
        self.panels(name, (6.4, 4.4), lambda figure: draw(figure.subplots()))

    def panels(self, name: str, size: tuple[float, float], draw: Callable[[Figure], Any]) -> None:
        if self.folder is not None:
            from matplotlib.figure import Figure

            figure = Figure(figsize=size, layout="constrained")
            draw(figure)
            with replacing(self.path(name)) as file:
                figure.savefig(file, format="png", dpi=150)

    def animation(self, name: str, make: Callable[[Axes], FuncAnimation]) -> None:
        if self.folder is not None:
            from matplotlib.figure import Figure

            ax = Figure(figsize=(6.4, 4.4), layout="constrained").subplots()
            make(ax).save(self.path(name), "pillow", dpi=80)

    def finish(self, text: str, summary: dict[str, Any]) -> None:
        summary = {"format": _SUMMARY_FORMAT, "version": _core.version} | summary
        document = json.dumps(_plain(summary), indent=2)
        if self.folder is not None:
            with replacing(self.path("summary.json")) as file:
                file.write(f"{document}\n".encode())
            text += f"\n\nSaved in {self.folder}: {', '.join(self._saved)}"
        click.echo(document if self.as_json else text.encode(errors="replace").decode())


output_options = gathered_options(
    "output",
    Output,
    click.option(
        "--out",
        "folder",
        type=click.Path(file_okay=False, path_type=Path),
        help="Save tables and figures in this folder.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON."),
)


def describe_graph(graph: Graph) -> dict[str, Any]:
    size = {"n_nodes": graph.n_nodes, "n_edges": graph.n_edges, "fingerprint": graph.fingerprint}
    return (
        size
        | {"weighted": graph._core.is_weighted, "directed": graph.directed}
        | dataclasses.asdict(graph.origin)
    )


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


def _plain(value: Any) -> Any:
    """Strict JSON has no NaN or infinity, so they become null."""
    if isinstance(value, Model):
        value = {"name": type(value).__name__} | value._to_fields()
    if isinstance(value, datetime.datetime):
        return label(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

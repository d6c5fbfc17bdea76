"""What commands print and save."""

from __future__ import annotations

import dataclasses
import datetime
import io
import json
import math
import shlex
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from epinetcore import _core
from epinetcore._stored import Saveable
from epinetcore.cli._options import gathered_options
from epinetcore.cli._report import Report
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
    directory: Path | None
    as_json: bool

    def __post_init__(self) -> None:
        self._saved: list[str] = []
        self._figures: list[tuple[str, bytes]] = []
        if self.directory is not None:
            # A folder that cannot be written should fail now, not after the work.
            existing = next(
                p for p in (self.directory, *self.directory.absolute().parents) if p.exists()
            )
            try:
                tempfile.TemporaryFile(dir=existing).close()
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(self.directory)) from None

    def path(self, name: str) -> Path:
        """Where to save the file `name`, which is then listed at the end."""
        assert self.directory is not None
        self.directory.mkdir(parents=True, exist_ok=True)
        self._saved.append(name)
        return self.directory / name

    def table(self, name: str, make: Callable[[], pd.DataFrame]) -> None:
        if self.directory is not None:
            write_table(make(), self.path(name))

    def result(self, result: Saveable) -> None:
        if self.directory is not None:
            result.save(self.path("result.npz"))

    def figure(self, name: str, draw: Callable[[Axes], object], caption: str = "") -> None:
        self.panels(name, (5.6, 4.2), lambda figure: draw(figure.subplots()), caption)

    def panels(
        self, name: str, size: tuple[float, float], draw: Callable[[Figure], Any], caption: str = ""
    ) -> None:
        """A figure without a caption is saved, but left out of the report."""
        if self.directory is not None:
            from matplotlib.figure import Figure

            figure = Figure(figsize=size, layout="constrained")
            draw(figure)
            figure.savefig(image := io.BytesIO(), format="png", dpi=150)
            self._write(name, image.getvalue())
            self._figures += [(caption, image.getvalue())] * bool(caption)

    def animation(self, name: str, make: Callable[[Axes], FuncAnimation]) -> None:
        if self.directory is not None:
            from matplotlib.figure import Figure

            ax = Figure(figsize=(6.4, 4.4), layout="constrained").subplots()
            make(ax).save(self.path(name), "pillow", dpi=80)

    def say(self, text: str) -> None:
        if not self.as_json:
            click.echo(text.encode(errors="replace").decode())

    def finish(
        self, text: str, summary: dict[str, Any], report: Callable[[], Report] | None = None
    ) -> None:
        summary = {"format": _SUMMARY_FORMAT, "version": _core.version} | summary
        document = json.dumps(_plain(summary), indent=2)
        if self.directory is not None:
            self._write("summary.json", f"{document}\n".encode())
            if report is not None:
                seed: Any = summary.get("seed")
                self._write(
                    "report.html", report().page(self._figures, _command(seed), seed).encode()
                )
            text += f"\n\nSaved in {self.directory}: {', '.join(self._saved)}"
            text += f"\nOpen {self.directory / 'report.html'} to read the report." * bool(report)
        if self.as_json:
            click.echo(document)
        self.say(text)

    def _write(self, name: str, content: bytes) -> None:
        with replacing(self.path(name)) as file:
            file.write(content)


def _command(seed: int | None) -> str:
    """The one that is running, with its seed."""
    context = click.get_current_context()
    was_given = context.get_parameter_source("seed") is click.core.ParameterSource.COMMANDLINE
    name, *rest = context.obj
    return shlex.join(
        ["epinetcore", name, *["--seed", str(seed)] * (seed is not None and not was_given), *rest]
    )


json_option = click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
output_options = gathered_options(
    "output",
    Output,
    click.option(
        "--out",
        "directory",
        type=click.Path(file_okay=False, path_type=Path),
        help="Save tables and figures in this folder.",
    ),
    json_option,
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

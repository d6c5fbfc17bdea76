"""What commands print and save."""

from __future__ import annotations

import io
import json
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epinetcore._base import _core
from epinetcore._base.files import replacing, require_no_input
from epinetcore._base.system import try_writing_in
from epinetcore._base.text import for_engine
from epinetcore._reports.csv import write_table
from epinetcore._reports.page import Report
from epinetcore._reports.summary import as_plain
from epinetcore._storage.saveable import Saveable
from epinetcore.cli._options import gathered_options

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
                try_writing_in(existing)
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(self.directory)) from None

    def path(self, name: str) -> Path:
        """Where to save the file `name`, which is then listed at the end."""
        assert self.directory is not None
        require_no_input(self.directory / name)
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
            click.echo(for_engine(text))

    def finish(
        self, text: str, summary: dict[str, Any], report: Callable[[], Report] | None = None
    ) -> None:
        summary = {"format": _SUMMARY_FORMAT, "version": _core.version} | summary
        document = json.dumps(as_plain(summary), indent=2)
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

"""The options that commands share, and the objects they stand for."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeAlias

import click

from epinetcore import graphs
from epinetcore._base import _core
from epinetcore._base.arguments import seed_or_fresh
from epinetcore._base.text import for_engine
from epinetcore.graph import COMBINE_RULES, Graph
from epinetcore.io import read_graph
from epinetcore.io._graphs.choices import TWO_MODE_READINGS
from epinetcore.io._graphs.reading import FORMATS

Command: TypeAlias = Callable[..., None]


def gathered_options(
    name: str, kind: Any, *options: Callable[[Command], Command]
) -> Callable[..., Any]:
    """A decorator that adds `options`, and passes their values as one `kind` called `name`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathering(**values: Any) -> None:
            gathered = kind(**{field.name: values.pop(field.name) for field in fields(kind)})
            command(**values, **{name: gathered})

        decorated: Command = gathering
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


class Numbers(click.ParamType):  # type: ignore[type-arg]  # generic in newer click only
    """Numbers and START:STOP:STEP ranges, separated by commas."""

    name = "A,B,START:STOP:STEP"

    def convert(self, value: Any, param: Any, ctx: Any) -> list[float]:
        try:
            return _core.parse_numbers(param.opts[0], for_engine(value))
        except ValueError as error:
            raise click.UsageError(str(error)) from None


def is_spec(text: str) -> bool:
    is_file = len(text) < 256 and Path(text).is_file()
    return _core.looks_like_spec(for_engine(text)) and not is_file


@dataclass(frozen=True)
class GraphSource:
    text: str
    format: str | None
    columns: str | None
    header: bool | None
    weight: str | None
    weighted: bool | None
    combine: str | None
    directed: bool | None
    mutual: bool
    two_mode: str | None
    nodes: Path | None
    node_columns: str | None
    layer: str | None
    text_ids: bool
    sheet: str | None
    member: str | None
    encoding: str | None

    def load(self, seed: int) -> Graph:
        source = self.graph_or_spec()
        return graphs.from_spec(source, seed) if isinstance(source, str) else source

    @property
    def reading_options(self) -> dict[str, Any]:
        """Those that were given, as keywords."""
        options: dict[str, Any] = vars(self) | {
            "text": None,
            "columns": None if self.columns is None else self.columns.split(","),
            "weight": self.weight or self.weighted,
            "weighted": None,
            "mutual": self.mutual or None,
            "text_ids": self.text_ids or None,
        }
        return {name: value for name, value in options.items() if value is not None}

    def graph_or_spec(self) -> Graph | str:
        options = self.reading_options
        if not is_spec(self.text):
            return read_graph(self.text, **options)
        if options:
            flag = next(iter(options)).replace("_", "-")
            raise click.UsageError(f"--{flag} is for reading a file, but GRAPH is a spec")
        return self.text


def node_labels(graph: Graph, texts: tuple[str, ...]) -> list[Any] | None:
    """Integer labels may also come several to an option, with commas."""
    if graph.labels.dtype == object:
        return list(texts) or None
    parts = [part.strip() for text in texts for part in text.split(",")]
    return [int(part) if part.removeprefix("-").isdecimal() else part for part in parts] or None


sheet_option = click.option("--sheet", metavar="NAME", help="The sheet of an Excel workbook.")
encoding_option = click.option("--encoding", metavar="NAME", help="Such as cp1250.")

graph_options = gathered_options(
    "source",
    GraphSource,
    click.argument("text", metavar="GRAPH"),
    click.option(
        "--format",
        type=click.Choice(FORMATS),
        help="The format of the file. By default it is detected.",
    ),
    click.option(
        "--columns",
        metavar="A,B",
        help="The two columns of ids, by name or by position from 0. Join the parts of an id with "
        "+, as in home1+member1,home2+member2.",
    ),
    click.option(
        "--header/--no-header",
        default=None,
        help="Whether the first row is a header. By default this is detected.",
    ),
    click.option(
        "--weighted/--unweighted",
        default=None,
        help="Whether to use the file's weights. By default only a list of timed contacts is "
        "weighted, by its counts.",
    ),
    click.option(
        "--weight",
        metavar="COLUMN",
        help="Take the weights from this column or attribute. For contacts with a start and an "
        "end, 'duration' is each pair's total time.",
    ),
    click.option(
        "--combine",
        type=click.Choice(COMBINE_RULES),
        help="How to combine the weights of a pair that is listed with different ones. By default "
        "such a pair is refused.",
    ),
    click.option(
        "--directed/--undirected",
        default=None,
        help="Whether each edge leads only from its first id to its second. By default it leads "
        "both ways.",
    ),
    click.option("--mutual", is_flag=True, help="Keep only the links that are stated both ways."),
    click.option(
        "--two-mode",
        type=click.Choice(TWO_MODE_READINGS),
        help="For a table of people and groups, keep both as nodes or project it onto the people. "
        "With 'off', both columns hold the same kind of node.",
    ),
    click.option(
        "--nodes",
        type=click.Path(path_type=Path),
        help="Read all the nodes from this file, which adds people without contacts, "
        "positions, and attributes such as age.",
    ),
    click.option(
        "--node-columns",
        metavar="A,B,...",
        help="Name the columns of that file, if it has no header, as in id,department.",
    ),
    click.option(
        "--layer",
        metavar="COLUMN",
        help="Take the setting in which each pair meets, such as home or work, from this column or "
        "attribute. The weights of a pair in several settings add up.",
    ),
    click.option(
        "--text-ids",
        is_flag=True,
        help="Keep ids as they are written, even if they look like numbers or NA.",
    ),
    sheet_option,
    click.option("--member", metavar="NAME", help="Read this file within a zip archive."),
    encoding_option,
)


seed_option = click.option(
    "--seed",
    type=int,
    callback=lambda _context, _option, seed: seed_or_fresh(seed),
    help="The random seed. By default a fresh one, which is shown.",
)
threads_option = click.option("--threads", type=int, help="By default, all cores.")

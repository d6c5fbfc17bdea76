"""The options that commands share, and the objects they stand for."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeAlias

import click

from epinetcore import _core, graphs
from epinetcore._arguments import seed_or_fresh
from epinetcore.graph import COMBINE_RULES, Graph
from epinetcore.io import read_graph
from epinetcore.io._graph_reading import FORMATS
from epinetcore.models import SI, SIR, DiscreteSIR, MaxBound, Model, ReedFrost

Command: TypeAlias = Callable[..., None]

_MODELS: dict[str, type[Model]] = {
    "sir": SIR,
    "si": SI,
    "reed-frost": ReedFrost,
    "discrete-sir": DiscreteSIR,
    "max-bound": MaxBound,
}
_PARAMETER_DEFAULTS = {"gamma": 1.0, "c": 3}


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
            return _core.parse_numbers(param.opts[0], value.encode(errors="replace").decode())
        except ValueError as error:
            raise click.UsageError(str(error)) from None


@dataclass(frozen=True)
class GraphSource:
    text: str
    format: str | None
    columns: str | None
    header: bool | None
    weight: str | None
    weighted: bool | None
    combine: str | None
    mutual: bool
    nodes: Path | None
    text_ids: bool
    sheet: str | None
    encoding: str | None

    def load(self, seed: int) -> Graph:
        source = self.graph_or_spec()
        return graphs.from_spec(source, seed) if isinstance(source, str) else source

    def graph_or_spec(self) -> Graph | str:
        options: dict[str, Any] = vars(self) | {
            "text": None,
            "columns": None if self.columns is None else self.columns.split(","),
            "weight": self.weight or self.weighted,
            "weighted": None,
            "mutual": self.mutual or None,
            "text_ids": self.text_ids or None,
        }
        options = {name: value for name, value in options.items() if value is not None}
        if not _core.looks_like_spec(self.text.encode(errors="replace").decode()) or (
            len(self.text) < 256 and Path(self.text).is_file()
        ):
            return read_graph(self.text, **options)
        if options:
            flag = next(iter(options)).replace("_", "-")
            raise click.UsageError(f"--{flag} is for reading a file, but GRAPH is a spec")
        return self.text


sheet_option = click.option("--sheet", metavar="NAME", help="The sheet of an Excel workbook.")
encoding_option = click.option("--encoding", metavar="NAME", help="Such as cp1250.")

graph_options = gathered_options(
    "source",
    GraphSource,
    click.argument("text", metavar="GRAPH"),
    click.option("--format", type=click.Choice(FORMATS), help="If detection cannot tell."),
    click.option("--columns", metavar="A,B", help="The id columns, by name or position from 0."),
    click.option("--header/--no-header", default=None, help="Whether the file has a header row."),
    click.option(
        "--weighted/--unweighted", default=None, help="Whether to use the file's weights."
    ),
    click.option("--weight", metavar="COLUMN", help="The column or attribute that holds them."),
    click.option(
        "--combine", type=click.Choice(COMBINE_RULES), help="For a pair's differing weights."
    ),
    click.option("--mutual", is_flag=True, help="Keep only the links that are stated both ways."),
    click.option("--nodes", type=click.Path(path_type=Path), help="A list of all the nodes."),
    click.option("--text-ids", is_flag=True, help="Keep ids as text even if they are numbers."),
    sheet_option,
    encoding_option,
)


@dataclass(frozen=True)
class ModelChoice:
    name: str | None
    tau: float | None
    r0: float | None
    gamma: float | None
    p: float | None
    recovery: float | None
    c: int | None

    def build(self, graph: Graph, default: str | None = None) -> Model:
        """Without --model, takes the first model that has all the parameters given."""
        given = {k: v for k, v in vars(self).items() if v is not None and k != "name"}
        if self.r0 is not None and self.tau is not None:
            raise click.UsageError("give --tau or --r0, not both")
        fitting = [name for name in _MODELS if set(given) <= self._parameters(name)]
        name = self.name or (next(iter(fitting), None) if given else default)
        flags = ", ".join(f"--{parameter}" for parameter in given)
        if name is None and given:
            raise click.UsageError(f"no model takes {flags} together")
        if name is None:
            raise click.UsageError("choose a model, such as --tau 0.3 --gamma 1, --r0 2 or --p 0.2")
        if name not in fitting:
            allowed = ", ".join(f"--{parameter}" for parameter in sorted(self._parameters(name)))
            raise click.UsageError(f"--model {name} takes {allowed}, got {flags}")

        values = _PARAMETER_DEFAULTS | given
        if self.r0 is not None:
            return SIR.from_r0(self.r0, graph, values["gamma"])
        try:
            return _MODELS[name](*(values[field.name] for field in fields(_MODELS[name])))
        except KeyError as missing:
            raise click.UsageError(f"--model {name} needs --{missing.args[0]}") from None

    @staticmethod
    def _parameters(name: str) -> set[str]:
        return {field.name for field in fields(_MODELS[name])} | (
            {"r0"} if name == "sir" else set()
        )


model_options = gathered_options(
    "choice",
    ModelChoice,
    click.option(
        "--model",
        "name",
        type=click.Choice(list(_MODELS), case_sensitive=False),
        help="By default, the model that has the parameters given.",
    ),
    click.option("--tau", type=float, help="Transmission rate per edge (sir, si)."),
    click.option("--r0", type=float, help="R0, in place of --tau (sir)."),
    click.option("--gamma", type=float, help="Recovery rate (sir).  [default: 1]"),
    click.option("--p", type=float, help="Chance of transmission per step and edge."),
    click.option("--recovery", type=float, help="Chance of recovery per step (discrete-sir)."),
    click.option("--c", type=int, help="Attempts per case (max-bound).  [default: 3]"),
)

seed_option = click.option(
    "--seed",
    type=int,
    callback=lambda _context, _option, seed: seed_or_fresh(seed),
    help="The random seed. By default a fresh one, which is shown.",
)
threads_option = click.option("--threads", type=int, help="By default, all cores.")

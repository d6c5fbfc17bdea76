"""The options that keep the times of a list of contacts, and say how it is played."""

from collections.abc import Callable
from dataclasses import dataclass
from inspect import signature
from pathlib import Path
from typing import Any

import click

from epinetcore._storage.saving import saved_type
from epinetcore.cli._options import GraphSource, gathered_options, is_spec
from epinetcore.graph import Contacts, Graph
from epinetcore.graph._timed import as_network
from epinetcore.io import read_contacts


@dataclass(frozen=True)
class ContactChoice:
    timed: bool
    time: str | None
    end: str | None
    duration: str | None
    dayfirst: bool | None

    def read(self, source: GraphSource, is_implied: bool = False) -> Contacts | None:
        """None unless the times are asked for, or the file holds saved contacts."""
        own = {k: v for k, v in vars(self).items() if v is not None and k != "timed"}
        if is_spec(source.text):
            if self.timed or own or is_implied:
                raise click.UsageError("timed contacts come from a file, but GRAPH is a spec")
            return None
        if not (self.timed or own or is_implied or saved_type(Path(source.text)) == "Contacts"):
            return None
        options = source.reading_options | own
        if options.get("format") == "contacts":
            del options["format"]
        for name in options.keys() - signature(read_contacts).parameters.keys():
            raise click.UsageError(f"--{name.replace('_', '-')} is not for timed contacts")
        return read_contacts(source.text, **options)


@dataclass(frozen=True)
class Playback:
    start: str | None
    repeat: bool | None
    period: float | None

    @property
    def keywords(self) -> dict[str, Any]:
        if self.period is not None and self.repeat is False:
            raise click.UsageError("--period repeats the record, so it cannot go with --no-repeat")
        return {"start": self.start, "repeat": self.repeat if self.period is None else self.period}

    def read(self, choice: ContactChoice, source: GraphSource) -> Contacts | None:
        return choice.read(source, any(value is not None for value in vars(self).values()))

    def load(self, choice: ContactChoice, source: GraphSource, seed: int) -> Graph:
        contacts = self.read(choice, source)
        return source.load(seed) if contacts is None else as_network(contacts, **self.keywords)


contact_options = gathered_options(
    "timing",
    ContactChoice,
    click.option(
        "--timed",
        is_flag=True,
        help="Keep the times of a list of contacts, which is otherwise added up into a static "
        "network. Rates and periods are then in the file's unit of time, or in days if it has "
        "dates. The options for times below imply it.",
    ),
    click.option("--time", metavar="COLUMN", help="The column that says when a contact starts."),
    click.option("--end", metavar="COLUMN", help="The column that says when it ends."),
    click.option(
        "--duration",
        metavar="LENGTH",
        help="How long each contact lasts: a number, a length such as 20s, or a column. With 0 the "
        "contacts are instants.  [default: the step of the recording]",
    ),
    click.option(
        "--dayfirst/--monthfirst", default=None, help="Say how to read dates such as 01/02/2020."
    ),
)


def playback_options(start: str, repeat: str) -> Callable[..., Any]:
    """Given the command's defaults, in words."""
    return gathered_options(
        "playback",
        Playback,
        click.option(
            "--start",
            metavar="TIME|random",
            help=f"When the outbreaks start, on the clock of the contacts.  [default: {start}]",
        ),
        click.option(
            "--repeat/--no-repeat",
            default=None,
            help=f"Whether the contacts start again whenever they end.  [default: {repeat}]",
        ),
        click.option(
            "--period", type=float, help="Start them again after this long, such as a week."
        ),
    )

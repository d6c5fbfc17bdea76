import dataclasses
import textwrap
import warnings
from dataclasses import dataclass

import click

from epinetcore._reports.inspection import describe_reading, first_rows
from epinetcore.cli._advice import with_flags
from epinetcore.cli._case_options import CaseSource, case_options
from epinetcore.cli._contact_options import ContactChoice, contact_options
from epinetcore.cli._options import GraphSource, graph_options
from epinetcore.cli._output import Output, output_options
from epinetcore.io._files.account import Account, collecting_accounts


@dataclass(frozen=True)
class Attempt:
    kind: str
    account: Account
    outcome: str
    """What was read, or why nothing was."""
    is_refused: bool
    nodes: Account | None = None
    """Of the table that --nodes names."""


@click.command()
@graph_options
@contact_options
def _as_network(source: GraphSource, timing: ContactChoice) -> None:
    click.get_current_context().obj.append(str(timing.read(source) or source.graph_or_spec()))


@click.command()
@case_options
def _as_cases(source: CaseSource) -> None:
    click.get_current_context().obj.append(source.describe(source.load()))


_READERS = {"network": _as_network, "cases": _as_cases}
_NOUNS = {"network": "a network", "cases": "case counts"}


@click.command(
    short_help="Show how a file is read, row by row and column by column.",
    context_settings={"ignore_unknown_options": True},
)
@click.argument("arguments", metavar="FILE [READING OPTIONS]", nargs=-1, required=True)
@click.option(
    "--as", "kind", type=click.Choice(list(_READERS)), help="What it holds. By default, try both."
)
@output_options
def inspect(arguments: tuple[str, ...], kind: str | None, output: Output) -> None:
    """Show how FILE is read, before you rely on it.

    Prints its first rows, the role given to each column, the rows that were left out and why, and
    the options that change each of these. It takes the reading options of `epinetcore graph` for a
    network, and those of `epinetcore fit` for case counts.
    """
    attempts, mistakes = [], []
    for name in [kind] if kind else _READERS:
        try:
            attempts.append(_attempt(name, arguments))
        except click.UsageError as mistake:  # such as an option of the other kind of file
            mistakes.append(mistake)
    if not attempts:
        raise min(mistakes, key=lambda mistake: isinstance(mistake, click.NoSuchOption))

    shown = [one for one in attempts if not one.is_refused] or attempts
    parts = [max((first_rows(one.account) for one in shown), key=len)]
    for one in shown:
        heading = f"{'Not read' if one.is_refused else 'Read'} as {_NOUNS[one.kind]}"
        parts.append(f"{heading}\n{describe_reading(one.account, one.outcome, one.is_refused)}")
        if one.nodes is not None:
            described = describe_reading(one.nodes, "", one.is_refused)
            parts.append(f"The table of nodes\n\n{first_rows(one.nodes)}{described}")
    parts += [
        f"It does not read as {_NOUNS[one.kind]}; --as {one.kind} says why."
        for one in attempts
        if one not in shown
    ]
    readings = [dataclasses.asdict(one) for one in attempts]
    output.finish("\n\n".join(filter(None, parts)), {"readings": readings})
    if shown[0].is_refused:
        raise ValueError(f"it cannot be read as {' or '.join(_NOUNS[one.kind] for one in shown)}")


def _attempt(kind: str, arguments: tuple[str, ...]) -> Attempt:
    outcomes: list[str] = []
    # What a reader warns of is among its notes, which are printed.
    with collecting_accounts() as accounts, warnings.catch_warnings(action="ignore"):
        try:
            _READERS[kind].main(list(arguments), "inspect", standalone_mode=False, obj=outcomes)
        except ValueError as refusal:
            cause = textwrap.fill(
                with_flags(str(refusal), _READERS[kind]),
                86,
                break_long_words=False,
                break_on_hyphens=False,
            )
            return Attempt(kind, next(iter(accounts), Account()), cause, True, *accounts[1:2])
    return Attempt(kind, next(iter(accounts), Account()), outcomes[0], False, *accounts[1:2])

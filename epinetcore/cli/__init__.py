"""The `epinetcore` command: parses, calls, prints."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from epinetcore._base import _core
from epinetcore._base.files import FileFormatError, protecting_inputs
from epinetcore._base.system import prepare_output
from epinetcore.cli._advice import with_flags
from epinetcore.cli.analyze import analyze
from epinetcore.cli.calibrate import calibrate
from epinetcore.cli.fit import fit
from epinetcore.cli.forecast import forecast
from epinetcore.cli.graph import graph
from epinetcore.cli.growth import growth
from epinetcore.cli.inspect import inspect
from epinetcore.cli.nowcast import nowcast
from epinetcore.cli.reproduce import reproduce
from epinetcore.cli.rt import rt
from epinetcore.cli.simulate import simulate
from epinetcore.cli.sweep import sweep
from epinetcore.cli.threshold import threshold


def _print_version(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        click.echo(f"epinetcore {_core.version} ({_core.active_isa()}, {_core.threading})")
        context.exit()


@click.group(
    commands=[
        *[growth, threshold, analyze, simulate, sweep, graph, inspect, reproduce],
        *[fit, rt, nowcast, forecast, calibrate],
    ],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.option(
    "--version",
    is_flag=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and exit.",
)
def epinetcore() -> None:
    """Simulate epidemics on contact networks, and analyse case counts.

    Start with `growth` for a network, or `fit` for case counts. Where a command takes a GRAPH, give
    a file, or a spec that builds one; `epinetcore graph --help` lists the specs.
    """


def _tell(message: str) -> None:
    click.echo(f"epinetcore: {' '.join(message.split())}", err=True)


def _fail(message: str, status: int = 1) -> NoReturn:
    _tell(message)
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs a command. A user's mistake becomes one line on stderr and a non-zero status."""
    given = list(sys.argv[1:] if arguments is None else arguments)
    prepare_output()
    try:
        with warnings.catch_warnings(), protecting_inputs():
            warnings.showwarning = lambda message, *_, **__: _tell(f"warning: {message}")
            epinetcore.main(given, "epinetcore", standalone_mode=False, obj=given)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.ClickException as error:
        _fail(error.format_message(), error.exit_code)
    except click.Abort:
        _fail("interrupted", 130)
    except OSError as error:
        _fail(f"{os.fsdecode(error.filename)}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        _fail("out of memory")
    except FileFormatError as error:
        _fail(with_flags(str(error), epinetcore.commands.get(given[0], epinetcore)))
    except (ValueError, ImportError) as error:
        _fail(str(error))

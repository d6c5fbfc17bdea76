"""The options that say where a study runs and where it keeps its pieces."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

_PATIENCE = 10  # seconds

folder_option = click.option(
    "--folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep the work in this folder as it finishes, so that the same command resumes after "
    "an interruption.",
)
resumable_seed_option = click.option(
    "--seed",
    type=int,
    help="The random seed. By default it is that of the study being resumed, or else a fresh one.",
)
scheduler_option = click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Run on the Dask cluster whose scheduler has this address, such as tcp://host:8786.",
)


@contextmanager
def connected(scheduler: str | None) -> Iterator[Any]:
    """The executor for `--scheduler`."""
    if scheduler is None:
        yield None
        return
    try:
        import distributed
    except ImportError:
        raise ImportError("--scheduler needs Dask: install epinetcore's extra, [dask]") from None

    try:
        client = distributed.Client(scheduler, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        if not client.nthreads():
            click.echo(f"epinetcore: waiting for workers to join {scheduler}", err=True)
        try:
            yield client
        except (distributed.KilledWorker, distributed.CancelledError, RuntimeError) as error:
            raise OSError(f"the cluster failed: {error}") from None

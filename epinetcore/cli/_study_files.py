"""What the commands that run a study file share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from epinetcore.cli._options import is_spec, threads_option
from epinetcore.cli._output import json_option
from epinetcore.cli._study_options import resumable_seed_option, scheduler_option
from epinetcore.io import FileFormatError, read_graph


def study_file_options(command: Callable[..., None]) -> Callable[..., None]:
    path = click.argument("path", metavar="STUDY.toml", type=click.Path(path_type=Path))
    folder = click.option(
        "--out",
        "folder",
        type=click.Path(file_okay=False, path_type=Path),
        help="Save the results in this folder, from which an interrupted study also resumes.  "
        "[default: STUDY-results]",
    )
    return path(
        folder(resumable_seed_option(scheduler_option(threads_option(json_option(command)))))
    )


def usual_folder(path: Path) -> Path:
    return path.with_name(f"{path.stem}-results")


def beside(path: Path, name: str) -> Path:
    """A file that the study at `path` names."""
    return path.parent / Path(name).expanduser()


def load_network(study: dict[str, Any], path: Path) -> None:
    """Replaces the name of a file by the network that it holds."""
    reader, reading, source = study.pop("reader"), study.pop("read"), study["graph"]
    if reader is not read_graph or not is_spec(source):
        if isinstance(reading.get("nodes"), str):
            reading["nodes"] = beside(path, reading["nodes"])
        study["graph"] = reader(beside(path, source), **reading)
    elif reading:
        raise FileFormatError(f"{path}: [read] is for a file, but graph is a spec")


@contextmanager
def blaming_types_on(path: Path) -> Iterator[None]:
    """A value of the wrong kind is a mistake in the file."""
    try:
        yield
    except TypeError as error:
        raise FileFormatError(f"{path}: {error}") from None

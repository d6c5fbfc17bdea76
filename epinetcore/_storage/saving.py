"""Saving graphs and results, and loading them."""

import struct
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from epinetcore._base import _core
from epinetcore._base.arguments import flag
from epinetcore._base.files import FileFormatError, as_path, note_as_input, replacing
from epinetcore._base.types import PathLike
from epinetcore._storage.archive import Archive, is_archive, write_archive
from epinetcore._storage.encoding import Encoder, decode
from epinetcore._storage.stored import Stored

FORMAT = 2

# What zipfile, json, numpy and our own types raise when bytes are not what they should be.
_SIGNS_OF_DAMAGE = (
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
    struct.error,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def save(value: Stored, path: PathLike, durable: bool = True) -> None:
    encoder = Encoder()
    content = encoder.encode(value)
    manifest = {"format": encoder.format, "epinetcore": _core.version, "summary": str(value)}
    with replacing(as_path(path), durable) as file:
        write_archive(file, manifest | {"content": content}, encoder.arrays)


def load(path: PathLike, *, mapped: bool = False) -> Any:
    """Read a graph or a result that its `save` method wrote.

    The file may come from this version or any earlier one. Loading never runs code from it.

    Parameters
    ----------
    path : PathLike
        The file to read.
    mapped : bool, default False
        Map a graph into memory instead of copying it, so that processes on one machine share it.
        While it is in use you may delete its file or `save` over it, but a change to the file in
        place, as `cp` makes, kills the process.

    Returns
    -------
    Graph or result
        The object that was saved, of the same class, with its origin or provenance.

    Raises
    ------
    FileFormatError
        If the file is damaged, of another kind, or in a newer format.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> enc.ensemble(g, enc.SIR(tau=0.3, gamma=1), runs=20, seed=1).save("runs.npz")
    >>> many = enc.load("runs.npz")
    >>> many.runs, many.seed, many.model
    (20, 1, SIR(tau=0.3, gamma=1.0))
    """
    path, mapped = as_path(path), flag("mapped", mapped)
    if (path / "study.json").is_file():
        raise FileFormatError(
            f"{path}: this is a study's folder; the call that made it gives the result again, and "
            "the command saves that as result.npz"
        )
    with path.open("rb") as file:
        note_as_input(file)
        if not is_archive(path) and not zipfile.is_zipfile(file):
            raise _foreign(path)
        with _noticing_damage(path):
            archive = Archive(file, mapped)
            manifest = archive.manifest()
        if not isinstance(manifest, dict) or "epinetcore" not in manifest:
            raise _damaged(path, "it has no manifest") if is_archive(path) else _foreign(path)
        require_known_format(path, manifest, FORMAT)
        with _noticing_damage(path):
            content = decode(manifest["content"], archive.array)
    if not isinstance(content, Stored):
        raise _damaged(path, "it holds neither a graph nor a result")
    return content


def saved_type(path: Path) -> str | None:
    """The class that a file holds, without loading it. None if it is no saved file, or damaged."""
    with suppress(*_SIGNS_OF_DAMAGE):
        if is_archive(path):
            with path.open("rb") as file:
                return str(Archive(file, False).manifest()["content"]["type"])
    return None


def require_known_format(path: Path, header: dict[str, Any], newest: int) -> None:
    found = header.get("format")
    if not isinstance(found, int) or found < 1:
        raise _damaged(path, "it has no format number")
    if found > newest:
        raise FileFormatError(
            f"{path}: it has format {found}, from a newer epinetcore "
            f"({header.get('epinetcore', 'of unknown version')}); this is {_core.version}, which "
            f"reads up to format {newest}, so upgrade"
        )


def _foreign(path: Path) -> FileFormatError:
    return FileFormatError(
        f"{path}: epinetcore's save did not write this file; read a network with read_graph"
    )


def _damaged(path: Path, cause: str) -> FileFormatError:
    return FileFormatError(f"{path}: the file is damaged or cut short ({cause})")


@contextmanager
def _noticing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except _SIGNS_OF_DAMAGE as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise _damaged(path, cause) from None

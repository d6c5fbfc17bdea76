"""Paths, the error for a bad file, and writing that never leaves half a file."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import IO, Any

from epinetcore._base import _core
from epinetcore._base.system import inherit_rights
from epinetcore._base.text import shown

DRAFTS = ".*.part"


class FileFormatError(ValueError):
    """A file that cannot be read as asked. The message names the file, the line and the cause."""


def as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name or a Path, got {shown(path)}")
    return Path(path).expanduser()


def check_ratio(unpacked: int, packed: int) -> None:
    """A pipe has no size, and no limit."""
    if packed and unpacked > max(_core.freely_unpacked_bytes, _core.max_compression_ratio * packed):
        raise ValueError(
            f"it unpacks to over {_core.max_compression_ratio} times its size; "
            "if that is right, unpack it first"
        )


_inputs: ContextVar[set[tuple[int, int]] | None] = ContextVar("inputs", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Within, no file that was read can be replaced, under whatever name or link."""
    token = _inputs.set(set())
    try:
        yield
    finally:
        _inputs.reset(token)


def note_as_input(file: IO[bytes]) -> None:
    if (inputs := _inputs.get()) is not None:
        status = os.fstat(file.fileno())
        inputs.add((status.st_dev, status.st_ino))


def require_no_input(path: Path) -> None:
    if path.is_file() and ((status := path.stat()).st_dev, status.st_ino) in (_inputs.get() or ()):
        raise ValueError(
            f"{path} is an input of this command, which will not write over it; "
            "choose another name or folder for the output"
        )


@contextmanager
def replacing(path: Path, durable: bool = True) -> Iterator[IO[bytes]]:
    """Writes beside `path` and renames at the end, so a failure leaves the old file whole.

    If `durable`, so does a power cut.
    """
    if path.exists() and not path.is_file():  # a device or a pipe, or a folder to be refused
        with path.open("wb") as file:
            yield file
        return
    require_no_input(path)
    target = path.resolve()
    draft = target.with_name(DRAFTS.replace("*", secrets.token_hex(6)))
    try:
        old = target.stat() if target.exists() else None
        # A private file must not be readable by others even while it is being written.
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if old else 0o666)) as file:
            if old:
                inherit_rights(file.fileno(), old)
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()

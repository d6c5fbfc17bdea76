"""What differs between Windows and POSIX systems."""

import errno
import io
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

if sys.platform == "win32":
    import msvcrt
    import secrets

    def after_fork(action: Callable[[], object]) -> None:
        """Windows has no fork."""

    def _set_lock(file: IO[bytes], held: bool) -> None:
        file.seek(0)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK if held else msvcrt.LK_UNLCK, 1)

    def inherit_rights(descriptor: int, old: os.stat_result) -> None:
        """A new file takes the rights of its folder."""

    def try_writing_in(folder: Path) -> None:
        """Where it is refused, tempfile would try one name after another without end."""
        flags = os.O_CREAT | os.O_EXCL | os.O_WRONLY | os.O_TEMPORARY
        os.close(os.open(folder / f".{secrets.token_hex(6)}", flags))

    def prepare_output() -> None:
        """A pipe or a file would get the old code page, which lacks most letters, and CR LF."""
        for stream in sys.stdout, sys.stderr:
            if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
                stream.reconfigure(encoding="utf-8", errors=stream.errors, newline="\n")

else:
    import fcntl
    import tempfile

    def after_fork(action: Callable[[], object]) -> None:
        os.register_at_fork(after_in_child=action)

    def _set_lock(file: IO[bytes], held: bool) -> None:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB if held else fcntl.LOCK_UN)

    def inherit_rights(descriptor: int, old: os.stat_result) -> None:
        """The owner, group and mode, as far as this user and the file system allow."""
        for owner in old.st_uid, -1:
            with suppress(OSError):
                os.fchown(descriptor, owner, old.st_gid)
        mode = stat.S_IMODE(old.st_mode)
        if os.fstat(descriptor).st_gid != old.st_gid:
            mode &= ~stat.S_IRWXG  # those rights were meant for another group
        with suppress(OSError):
            os.fchmod(descriptor, mode)

    def try_writing_in(folder: Path) -> None:
        tempfile.TemporaryFile(dir=folder).close()

    def prepare_output() -> None:
        """The locale already says how to write."""


@contextmanager
def exclusive_lock(file: IO[bytes]) -> Iterator[None]:
    """Raises BlockingIOError if another process holds it.

    The lock dies with its process, is not inherited by workers and works over NFS, but it need not
    keep out the process's own threads.
    """
    try:
        _set_lock(file, held=True)
    except PermissionError as error:
        raise BlockingIOError(errno.EAGAIN, error.strerror) from None
    try:
        yield
    finally:
        with suppress(OSError):  # closing the file frees it too, though on Windows not at once
            _set_lock(file, held=False)

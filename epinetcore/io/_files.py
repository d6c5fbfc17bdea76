"""The one place where files are opened: decompression, text encodings and atomic writes."""

import bz2
import codecs
import gzip
import io
import itertools
import lzma
import os
import secrets
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

from epinetcore._arguments import shown

PathLike: TypeAlias = str | os.PathLike[str]

_PIECE_BYTES = 1 << 20
_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class FileFormatError(ValueError):
    """A file that cannot be read as asked. The message names the file, the line and the cause."""


def as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name or a Path, got {shown(path)}")
    return Path(path).expanduser()


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turns what goes wrong with a file's content into a FileFormatError that names the file."""
    try:
        yield
    except EOFError:
        raise FileFormatError(f"{path}: the compressed file is cut short") from None
    except (zlib.error, lzma.LZMAError, zipfile.BadZipFile, OSError) as error:
        if getattr(error, "errno", None) is not None:  # the system's fault, not the content's
            raise
        raise FileFormatError(f"{path}: the compressed file is damaged ({error})") from None
    except UnicodeDecodeError as error:
        near = error.object[max(0, error.start - 20) : error.end + 20]
        raise FileFormatError(
            f"{path}: the text near {near!r} is not {error.encoding}; "
            "name the file's encoding, such as encoding='cp1252'"
        ) from None
    except FileFormatError:
        raise
    except ValueError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise FileFormatError(f"{path}{joint}{error}") from None


@contextmanager
def open_unpacked(path: Path) -> Iterator[IO[bytes]]:
    """Goes by the first bytes, since names lie."""
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        start = file.peek(8)
        if start.startswith(b"PK\x03\x04"):
            yield stack.enter_context(_only_member(stack.enter_context(zipfile.ZipFile(file))))
            return
        opener = next((f for magic, f in _DECOMPRESSORS.items() if start.startswith(magic)), None)
        yield file if opener is None else stack.enter_context(opener(file))


def _only_member(archive: zipfile.ZipFile) -> IO[bytes]:
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not name.startswith("__MACOSX/")
        if not Path(name).name.lower().startswith((".", "readme", "license", "licence"))
    ]
    if "[Content_Types].xml" in names:
        raise ValueError("this is an Office document; save it as CSV")
    if len(names) != 1:
        raise ValueError(f"the archive holds {len(names)} files, {shown(names)}; unpack it first")
    try:
        return archive.open(names[0])
    except (RuntimeError, NotImplementedError) as error:
        raise ValueError(f"the archive cannot be opened ({error}); unpack it first") from None


def utf8_pieces(file: IO[bytes], encoding: str | None) -> Iterator[bytes]:
    """The content in pieces. UTF-8 passes through unchecked."""
    pieces = iter(lambda: file.read(_PIECE_BYTES), b"")
    first = next(pieces, b"")
    encoding = _marked_encoding(first) or encoding or "utf-8"
    pieces = itertools.chain([first], pieces)
    if codecs.lookup(encoding).name == "utf-8":
        return pieces
    return (text.encode() for text in codecs.iterdecode(pieces, encoding))


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # UTF-16 without a mark: in Latin text, every other byte is zero.
    even, odd = start[0:16:2], start[1:16:2]
    if all(even) and odd and not any(odd):
        return "utf-16-le"
    if all(odd) and odd and not any(even):
        return "utf-16-be"
    return None


def checked_encoding(encoding: Any) -> str | None:
    if encoding is None:
        return None
    try:
        io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    except (LookupError, TypeError):
        raise ValueError(
            f"encoding must name a text encoding such as 'cp1252', got {shown(encoding)}"
        ) from None
    return str(encoding)


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Writes beside `path` and renames at the end, so a failure leaves the old file whole."""
    if path.exists() and not path.is_file():  # a device or a pipe, or a folder to be refused
        with path.open("wb") as file:
            yield file
        return
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            yield file
        draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()

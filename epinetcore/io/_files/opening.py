"""The one place where files are opened for reading, and unpacked."""

import codecs
import io
import itertools
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from epinetcore._base.files import FileFormatError, as_path, check_ratio, note_as_input
from epinetcore._base.text import shown
from epinetcore._base.types import TableLike
from epinetcore.io._files.decoding import Source, check_encoding, declared_encoding, marked_encoding
from epinetcore.io._files.unpacking import PIECE_BYTES, as_stream, decompressor_for, open_member

_MOST_LAYERS = 3
_UNREADABLE = {
    rb"version https://git-lfs": "a Git LFS pointer; fetch the real file with 'git lfs pull'",
    rb"(?i)\s*<(!doctype html|html)": "a web page; download the raw file instead",
    rb"RD[ABX][23]\n|[ABX]\n\0\0\0[\2\3]": "R data (RData or RDS); export it from R as CSV",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as .xlsx or CSV",
    rb"%PDF-": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"\x89HDF|MATLAB \d": "HDF5 or MATLAB data; export it as CSV",
    rb"ARROW1": "Arrow data; export it as CSV or Parquet",
    rb"\x93NUMPY|\x80[\2-\5]": "a NumPy array or a Python pickle",
    rb"SQLite format": "an SQLite database",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a 7z, rar or zstd archive; unpack it first",
    rb"(?s).{257}ustar": "a tar archive; unpack it first",
}


@contextmanager
def reading(given: TableLike, encoding: Any = None, member: str | None = None) -> Iterator[Source]:
    """Goes by the first bytes, since names lie. A ValueError within becomes a FileFormatError."""
    check_encoding(encoding)
    if not isinstance(member, str | None):
        raise TypeError(f"member must be the name of a file in a zip archive, got {shown(member)}")
    title = title_of(given)
    with _blaming(title), ExitStack() as stack:
        if _is_frame(given):
            _require_no_member(member)
            yield Source("", frame=given)
            return
        file, packed_size = _opened(given, stack)
        encoding = "utf-8" if isinstance(given, io.TextIOBase) else encoding
        name = Path(title).name.lower()
        for _ in range(_MOST_LAYERS):
            start = file.peek(16)
            if start.startswith(b"PK\x03\x04"):
                archive = stack.enter_context(zipfile.ZipFile(file := _seekable(file, packed_size)))
                if "xl/workbook.xml" in archive.namelist():
                    _require_no_member(member)
                    check_ratio(sum(part.file_size for part in archive.infolist()), packed_size)
                    yield Source(name, workbook=file)
                    return
                file, member = stack.enter_context(open_member(archive, member)), None
                name = file.name.lower()
            elif unpack := decompressor_for(start):
                file = stack.enter_context(unpack(file))
                name = re.sub(r"\.(gz|bz2|xz)$", "", name)
        _require_no_member(member)
        if re.match(rb"PAR1[\x15\x00-\x08]", file.peek(16)):
            yield Source(name, frame=_parquet(_seekable(file, packed_size)), notes=["Parquet"])
        else:
            yield _as_text(name, _pieces(file, packed_size), encoding)


def title_of(given: TableLike) -> str:
    """What messages call it."""
    if _is_frame(given):
        return "the DataFrame"
    if hasattr(given, "read"):
        name = getattr(given, "name", None)
        return name if isinstance(name, str) else "the open file"
    if not isinstance(given, str | os.PathLike):
        raise TypeError(
            f"path must be a file name, a Path, an open file or a DataFrame, got {shown(given)}"
        )
    return str(as_path(given))


def _is_frame(given: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, pandas.DataFrame)


def _opened(given: Any, stack: ExitStack) -> tuple[Any, int]:
    """With its size, or 0 for a stream. A file that the user opened stays open."""
    if hasattr(given, "read"):
        pieces = iter(lambda: given.read(PIECE_BYTES) or None, None)
        return as_stream(one.encode() if isinstance(one, str) else one for one in pieces), 0
    file = stack.enter_context(as_path(given).open("rb"))
    note_as_input(file)
    return file, os.fstat(file.fileno()).st_size


def _seekable(file: Any, packed_size: int) -> IO[bytes]:
    if isinstance(file, io.BufferedReader) and file.seekable():
        return file
    return io.BytesIO(b"".join(_pieces(file, packed_size)))


def _require_no_member(member: str | None) -> None:
    if member is not None:
        raise ValueError("member was given, but this is not a zip archive of files")


def _parquet(file: IO[bytes]) -> Any:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise ImportError("reading Parquet files needs: pip install pyarrow") from None
    try:
        return pyarrow.parquet.read_table(file).to_pandas()
    except (pyarrow.ArrowException, OSError) as error:
        raise ValueError(f"the Parquet file is damaged ({error})") from None


def _matching(by_pattern: dict[bytes, Any], start: bytes) -> Any:
    return next((value for pattern, value in by_pattern.items() if re.match(pattern, start)), None)


def _pieces(file: IO[bytes], packed_size: int) -> Iterator[bytes]:
    total = 0
    while piece := file.read(PIECE_BYTES):
        check_ratio(total := total + len(piece), packed_size)
        yield piece


def _as_text(name: str, pieces: Iterator[bytes], encoding: str | None) -> Source:
    first = next(pieces, b"")
    if what := _matching(_UNREADABLE, first[:300]):
        raise ValueError(f"this is {what}")
    encoding = marked_encoding(first) or encoding or declared_encoding(first)
    if encoding and codecs.lookup(encoding).name != "utf-8":
        texts = codecs.iterdecode(itertools.chain([first], pieces), encoding)
        pieces = (text.encode() for text in texts)
        first = next(pieces, b"")
    return Source(
        name,
        start=first.removeprefix(codecs.BOM_UTF8),
        _rest=pieces,
        _may_be_legacy=encoding is None,
    )


@contextmanager
def _blaming(path: str) -> Iterator[None]:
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
            f"{path}: the text near {near!r} cannot be decoded; "
            "save the file in one encoding and set encoding, such as to 'cp1250'"
        ) from None
    except FileFormatError:
        raise
    except ValueError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise FileFormatError(f"{path}{joint}{error}") from None

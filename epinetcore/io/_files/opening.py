"""The one place where files are opened for reading, and unpacked."""

import bz2
import codecs
import gzip
import itertools
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from epinetcore._base.files import FileFormatError, check_ratio
from epinetcore._base.text import shown
from epinetcore.io._files.decoding import Source, check_encoding, declared_encoding, marked_encoding

_PIECE_BYTES = 1 << 20
_MOST_LAYERS = 3
_DECOMPRESSORS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_UNREADABLE = {
    rb"version https://git-lfs": "a Git LFS pointer; fetch the real file with 'git lfs pull'",
    rb"(?i)\s*<(!doctype html|html)": "a web page; download the raw file instead",
    rb"RD[ABX][23]\n|[ABX]\n\0\0\0[\2\3]": "R data (RData or RDS); export it from R as CSV",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as .xlsx or CSV",
    rb"%PDF-": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"\x89HDF|MATLAB \d": "HDF5 or MATLAB data; export it as CSV",
    rb"PAR1|ARROW1": "Parquet or Arrow data; export it as CSV",
    rb"\x93NUMPY|\x80[\2-\5]": "a NumPy array or a Python pickle",
    rb"SQLite format": "an SQLite database",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a 7z, rar or zstd archive; unpack it first",
    rb"(?s).{257}ustar": "a tar archive; unpack it first",
}


@contextmanager
def reading(path: Path, encoding: Any = None) -> Iterator[Source]:
    """Goes by the first bytes, since names lie. A ValueError within becomes a FileFormatError."""
    check_encoding(encoding)
    with _blaming(path), ExitStack() as stack:
        file: Any = stack.enter_context(path.open("rb"))
        name, packed_size = path.name.lower(), os.fstat(file.fileno()).st_size
        for _ in range(_MOST_LAYERS):
            start = file.peek(16)
            if start.startswith(b"PK\x03\x04"):
                archive = stack.enter_context(zipfile.ZipFile(file))
                check_ratio(sum(member.file_size for member in archive.infolist()), packed_size)
                if "xl/workbook.xml" in archive.namelist():
                    yield Source(name, workbook=file)
                    return
                file = stack.enter_context(_only_member(archive))
                name = file.name.lower()
            elif unpack := _matching(_DECOMPRESSORS, start):
                file = stack.enter_context(unpack(file))
                name = re.sub(r"\.(gz|bz2|xz)$", "", name)
        yield _as_text(name, _pieces(file, packed_size), encoding)


def _matching(by_pattern: dict[bytes, Any], start: bytes) -> Any:
    return next((value for pattern, value in by_pattern.items() if re.match(pattern, start)), None)


def _pieces(file: IO[bytes], packed_size: int) -> Iterator[bytes]:
    total = 0
    while piece := file.read(_PIECE_BYTES):
        check_ratio(total := total + len(piece), packed_size)
        yield piece


def _only_member(archive: zipfile.ZipFile) -> IO[bytes]:
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not name.startswith("__MACOSX/")
        if not Path(name).name.lower().startswith((".", "readme", "license", "licence"))
    ]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise ValueError("this is an office document but no Excel workbook; save it as CSV")
    if len(names) != 1:
        raise ValueError(f"the archive holds {len(names)} files, {shown(names)}; unpack it first")
    try:
        return archive.open(names[0])
    except (RuntimeError, NotImplementedError) as error:
        raise ValueError(f"the archive cannot be opened ({error}); unpack it first") from None


def _as_text(name: str, pieces: Iterator[bytes], encoding: str | None) -> Source:
    first = next(pieces, b"")
    if what := _matching(_UNREADABLE, first[:300]):
        raise ValueError(f"this is {what}")
    encoding = marked_encoding(first) or encoding or declared_encoding(first)
    if encoding and codecs.lookup(encoding).name != "utf-8":
        texts = codecs.iterdecode(itertools.chain([first], pieces), encoding)
        pieces = (text.encode() for text in texts)
        first = next(pieces, b"")
    return Source(name, None, first.removeprefix(codecs.BOM_UTF8), pieces, encoding is None)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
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

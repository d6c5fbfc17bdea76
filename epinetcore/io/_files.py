"""The one place where files are opened: unpacking, text encodings and atomic writes."""

import bz2
import codecs
import gzip
import io
import itertools
import lzma
import os
import re
import secrets
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, TypeAlias

from epinetcore import _core
from epinetcore._arguments import shown

PathLike: TypeAlias = str | os.PathLike[str]

DRAFTS = ".*.part"

_PIECE_BYTES = 1 << 20
_MOST_BYTES_IN_MEMORY = 1 << 30
_MOST_LAYERS = 3
_NOT_ASCII = bytes(range(128, 256))
_DECOMPRESSORS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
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


class FileFormatError(ValueError):
    """A file that cannot be read as asked. The message names the file, the line and the cause."""


def as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name or a Path, got {shown(path)}")
    return Path(path).expanduser()


@dataclass
class Source:
    """An open file, unpacked. It holds either a workbook or text, which can be read once."""

    name: str
    """In lower case, of the file or of what was inside it."""
    workbook: IO[bytes] | None = None
    start: bytes = b""
    """The first piece of the text."""
    _rest: Iterator[bytes] = field(default_factory=lambda: iter(()))
    _may_be_legacy: bool = False
    notes: list[str] = field(default_factory=list)

    def pieces(self) -> Iterator[bytes]:
        """In UTF-8, unless the file is in a code page that nobody named."""
        pieces = itertools.chain([self.start], self._rest)
        return pieces if self.start.startswith(b"# epinetcore") else _with_composed_accents(pieces)

    def decode(self, content: bytes) -> str:
        try:
            return content.decode()
        except UnicodeDecodeError:
            if not self._may_be_legacy or not content.decode(errors="ignore").isascii():
                raise  # a mix of encodings would turn one name into two
        self.notes.append("not UTF-8, so read as cp1252; set encoding if names look wrong")
        return content.decode("cp1252")

    def text(self) -> str:
        """All of it, with line ends made uniform."""
        content = bytearray()
        for piece in self.pieces():
            if b"\0" in piece:
                raise ValueError("this is binary data, not text")
            content += piece
            if len(content) > _MOST_BYTES_IN_MEMORY:
                raise ValueError("only edge lists can be larger than 1 GiB")
        text = self.decode(bytes(content)).replace("\ufeff", "").rstrip("\x1a")
        return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def reading(path: Path, encoding: Any = None) -> Iterator[Source]:
    """Goes by the first bytes, since names lie. A ValueError within becomes a FileFormatError."""
    _check_encoding(encoding)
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


def _with_composed_accents(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """macOS may store é as e and an accent, which must not make a second name."""
    held = b""
    for piece in itertools.chain(pieces, [b""]):
        text = held + piece
        # The next piece may finish the last letter, so that one waits.
        cut = max(len(text.rstrip(_NOT_ASCII)) - 1, len(text) - 64, 0) if piece else len(text)
        text, held = text[:cut], text[cut:]
        if not text.isascii():
            composed = unicodedata.normalize("NFC", text.decode(errors="surrogateescape"))
            text = composed.encode(errors="surrogateescape")
        yield text


def _matching(by_pattern: dict[bytes, Any], start: bytes) -> Any:
    return next((value for pattern, value in by_pattern.items() if re.match(pattern, start)), None)


def check_ratio(unpacked: int, packed: int) -> None:
    """A pipe has no size, and no limit."""
    if packed and unpacked > max(_core.freely_unpacked_bytes, _core.max_compression_ratio * packed):
        raise ValueError(
            f"it unpacks to over {_core.max_compression_ratio} times its size; "
            "if that is right, unpack it first"
        )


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
    encoding = _marked_encoding(first) or encoding or _declared_encoding(first)
    if encoding and codecs.lookup(encoding).name != "utf-8":
        texts = codecs.iterdecode(itertools.chain([first], pieces), encoding)
        pieces = (text.encode() for text in texts)
        first = next(pieces, b"")
    return Source(name, None, first.removeprefix(codecs.BOM_UTF8), pieces, encoding is None)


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


def _declared_encoding(start: bytes) -> str | None:
    """Bytes that spell out the declaration are not UTF-16, whatever it says."""
    declared = re.match(rb"""\s*<\?xml[^>]{0,80}encoding=["'](?!(?i:utf))([\w-]+)""", start)
    return str(_check_encoding(declared[1].decode())) if declared else None


def _check_encoding(encoding: Any) -> Any:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding="utf-8" if encoding is None else encoding)
    except (LookupError, TypeError):
        raise ValueError(
            f"encoding must name a text encoding such as 'cp1252', got {shown(encoding)}"
        ) from None
    return encoding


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


@contextmanager
def replacing(path: Path, durable: bool = True) -> Iterator[IO[bytes]]:
    """Writes beside `path` and renames at the end, so a failure leaves the old file whole.

    If `durable`, so does a power cut.
    """
    if path.exists() and not path.is_file():  # a device or a pipe, or a folder to be refused
        with path.open("wb") as file:
            yield file
        return
    target = path.resolve()
    draft = target.with_name(DRAFTS.replace("*", secrets.token_hex(6)))
    try:
        with draft.open("xb") as file:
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

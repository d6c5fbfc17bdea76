"""Compressed files and zip archives."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any

from epinetcore._base.text import shown

PIECE_BYTES = 1 << 20


class _Pieces(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._rest = filter(None, pieces), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = 0
        while count < len(buffer):
            if not (rest := self._rest or memoryview(next(self._pieces, b""))):
                break
            taken = min(len(rest), len(buffer) - count)
            buffer[count : count + taken], self._rest = rest[:taken], rest[taken:]
            count += taken
        return count


def as_stream(pieces: Iterator[bytes]) -> IO[bytes]:
    return io.BufferedReader(_Pieces(pieces))


def _every_stream(new_decompressor: Callable[[], Any], file: IO[bytes]) -> IO[bytes]:
    """Python's own readers end without a word at padding, or at a later stream that is damaged."""

    def pieces() -> Iterator[bytes]:
        packed = b""
        while packed or (packed := file.read(PIECE_BYTES)):
            if not (packed := packed.lstrip(b"\0")):
                continue
            decompressor = new_decompressor()
            yield decompressor.decompress(packed, PIECE_BYTES)
            while not decompressor.eof:
                more = file.read(PIECE_BYTES) if decompressor.needs_input else b""
                if decompressor.needs_input and not more:
                    raise EOFError
                yield decompressor.decompress(more, PIECE_BYTES)
            packed = decompressor.unused_data

    return as_stream(pieces())


_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8)": partial(_every_stream, bz2.BZ2Decompressor),
    rb"\xfd7zXZ\0": partial(_every_stream, lzma.LZMADecompressor),
}


def decompressor_for(start: bytes) -> Callable[[IO[bytes]], Any] | None:
    return next((one for mark, one in _DECOMPRESSORS.items() if re.match(mark, start)), None)


def open_member(archive: zipfile.ZipFile, member: str | None) -> IO[bytes]:
    """By its path or the end of it, or else the only file that holds data."""
    names = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX/")]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise ValueError("this is an office document but no Excel workbook; save it as CSV")
    if member is None:
        by_the_way = (".", "readme", "license", "licence")
        fitting = [n for n in names if not PurePosixPath(n).name.lower().startswith(by_the_way)]
    else:
        wanted = member.replace("\\", "/")
        fitting = [wanted] if wanted in names else [n for n in names if n.endswith(f"/{wanted}")]
    if len(fitting) != 1:
        listing = ", ".join(map(repr, (fitting or names)[:15])) + ", ..." * (
            len(fitting or names) > 15
        )
        if member is not None and not fitting:
            raise ValueError(f"the archive has no file {shown(member)}; it holds {listing}")
        raise ValueError(
            f"the archive holds {len(fitting)} files that could be meant, {listing}; "
            "choose one with member"
        )
    try:
        return archive.open(fitting[0])
    except (RuntimeError, NotImplementedError) as error:
        raise ValueError(f"the archive cannot be opened ({error}); unpack it first") from None

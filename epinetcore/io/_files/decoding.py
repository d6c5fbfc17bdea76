"""From the bytes of a file to its text."""

import codecs
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any

from epinetcore._base.text import shown
from epinetcore.io._files.account import Account, new_account

_MOST_BYTES_IN_MEMORY = 1 << 30
_NOT_ASCII = bytes(range(128, 256))
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass
class Source:
    """An open file, unpacked. It holds a DataFrame, a workbook, or text that can be read once."""

    name: str
    """In lower case, of the file or of what was inside it."""
    frame: Any = None
    """The user's own, which must not be changed, or that of a Parquet file."""
    workbook: IO[bytes] | None = None
    start: bytes = b""
    """The first piece of the text."""
    _rest: Iterator[bytes] = field(default_factory=lambda: iter(()))
    _may_be_legacy: bool = False
    notes: list[str] = field(default_factory=list)
    account: Account = field(default_factory=new_account)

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


def _with_composed_accents(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """A Mac may store é as e and an accent, which must not make a second name."""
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


def marked_encoding(start: bytes) -> str | None:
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


def declared_encoding(start: bytes) -> str | None:
    """Bytes that spell out the declaration are not UTF-16, whatever it says."""
    declared = re.match(rb"""\s*<\?xml[^>]{0,80}encoding=["'](?!(?i:utf))([\w-]+)""", start)
    return str(check_encoding(declared[1].decode())) if declared else None


def check_encoding(encoding: Any) -> Any:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding="utf-8" if encoding is None else encoding)
    except (LookupError, TypeError):
        raise ValueError(
            f"encoding must name a text encoding such as 'cp1252', got {shown(encoding)}"
        ) from None
    return encoding

"""The text of a file in blocks of whole rows, so that a large one is never held at once."""

import itertools
import re
from collections.abc import Iterator

from epinetcore.io._files.decoding import Source
from epinetcore.io._files.rows import MOST_LINES_IN_A_ROW

_FIRST_BYTES = 1 << 16
_LATER_BYTES = 1 << 22
_MOST_BYTES = 1 << 30


def utf8_blocks(source: Source) -> Iterator[bytes]:
    """Together they hold what `source.text()` would."""
    earlier = b""
    for block in _whole_rows(_with_uniform_line_ends(source.pieces())):
        if not block.isascii():
            # With some letters of an earlier block in front, a mix of encodings is noticed.
            n_notes = len(source.notes)
            text = source.decode(earlier + b"\n" + block).partition("\n")[2]
            if earlier:
                del source.notes[n_notes:]
            earlier = earlier or re.split(rb"([\x80-\xff]+)", block, maxsplit=1)[1]
            block = text.replace("\ufeff", "").encode()
        if block:
            yield block


def _with_uniform_line_ends(pieces: Iterator[bytes]) -> Iterator[bytes]:
    n_bytes, ended_in_return = 0, False
    for piece in filter(None, pieces):
        if b"\0" in piece:
            raise ValueError("this is binary data, not text")
        if (n_bytes := n_bytes + len(piece)) > _MOST_BYTES:
            raise ValueError("only edge lists can be larger than 1 GiB")
        rest = piece.removeprefix(b"\n") if ended_in_return else piece
        ended_in_return = piece.endswith(b"\r")
        yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in rest else rest


def _whole_rows(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Blocks grow, so that a poor guess from the first rows costs little."""
    held, n_held, size, wanted = [], 0, _FIRST_BYTES, _FIRST_BYTES
    for piece in itertools.chain(pieces, [None]):
        held.append(piece or b"")
        n_held += len(held[-1])
        if piece is not None and n_held <= wanted:
            continue
        content, start = b"".join(held), 0
        while (end := _end_of_row(content, start, size)) < len(content):
            yield content[start:end]
            start, size = end, min(8 * size, _LATER_BYTES)
        held, n_held = [content[start:]], len(content) - start
        wanted = max(size, 2 * n_held)
    yield held[0].rstrip(b"\x1a")


def _end_of_row(content: bytes, start: int, length: int) -> int:
    """The first line end after `length` bytes that is not within quotes."""
    first = end = content.find(b"\n", start + length) + 1 or len(content)
    if end == len(content) or content.find(b'"', start, end) < 0:
        return end
    n_quotes = content.count(b'"', start, end)
    for _ in range(MOST_LINES_IN_A_ROW + 1):
        if n_quotes % 2 == 0 or end == len(content):
            return end
        before, end = end, content.find(b"\n", end) + 1 or len(content)
        n_quotes += content.count(b'"', before, end)
    return first

"""Columns of cells, stored so that a rule is applied once to each distinct cell."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epinetcore._base.types import Counts, Flags, Floats

Codes: TypeAlias = NDArray[np.signedinteger[Any]]

WIDEST_PACKED = 256
_PLAIN = -1


def number_text(value: float) -> str:
    return str(int(value)) if value.is_integer() else repr(value)


def _packed(texts: Iterable[str]) -> NDArray[np.bytes_]:
    return np.array([text.encode() for text in texts], dtype="S")


def hashes(packed: NDArray[np.bytes_]) -> NDArray[np.uint64]:
    n_words = -(-packed.itemsize // 8)
    words = np.ascontiguousarray(packed, f"S{8 * n_words}").view(np.uint64).reshape(-1, n_words)
    mixed = words[:, 0].copy()
    for word in words.T[1:]:
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
        mixed += word
    return mixed


@dataclass(frozen=True)
class Column:
    texts: NDArray[Any]
    """Trimmed. Some may occur twice, or in no row. Many ids stay packed as bytes of UTF-8."""
    codes: Codes
    """For each row, its place in `texts`, or -1 if its cell is in `plain`."""
    plain: Floats | None = None
    """For each row, its cell as a number that was already parsed and is beyond doubt."""

    @classmethod
    def of(cls, cells: Sequence[str]) -> Column:
        places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
        codes = np.fromiter(map(places.__getitem__, cells), np.int32, len(cells))
        return cls(np.array(list(places), dtype=object), codes)

    @classmethod
    def of_numbers(cls, values: Floats, for_nan: str = "") -> Column:
        codes = np.isnan(values).view(np.int8) + np.int8(_PLAIN)
        return cls(np.array([for_nan], dtype=object), codes, values)

    @classmethod
    def joined(cls, parts: Sequence[Column]) -> Column:
        n_rows, start, offset = sum(len(part.codes) for part in parts), 0, 0
        codes = np.empty(n_rows, dtype=np.int32)
        plain = np.zeros(n_rows) if any(part.plain is not None for part in parts) else None
        for part in parts:
            rows = slice(start, start := start + len(part.codes))
            np.add(part.codes, np.int32(offset), out=codes[rows])
            if plain is not None and part.plain is not None:
                np.copyto(codes[rows], _PLAIN, where=part.codes < 0)
                plain[rows] = part.plain
            offset += len(part.texts)
        loose = [text for part in parts if not part.is_packed for text in part.texts]
        if len(loose) < offset and max(map(len, loose), default=0) <= WIDEST_PACKED // 4:
            texts = [part.texts if part.is_packed else _packed(part.texts) for part in parts]
        else:
            texts = [np.array(part.texts_at(slice(None)), dtype=object) for part in parts]
        return cls(np.concatenate(texts), codes, plain)

    @property
    def is_packed(self) -> bool:
        return bool(self.texts.dtype.kind == "S")

    def texts_at(self, places: Any) -> list[str]:
        texts: list[Any] = self.texts[places].tolist()
        return list(map(bytes.decode, texts)) if self.is_packed else texts

    def is_blank_text(self) -> Flags:
        return np.asarray(self.texts == (b"" if self.is_packed else ""))

    def cell(self, row: int) -> str:
        if self.plain is not None and self.codes[row] < 0:
            return number_text(float(self.plain[row]))
        text = self.texts[self.codes[row]]
        return str(text.decode() if self.is_packed else text)

    def take(self, rows: Any) -> Column:
        return Column(
            self.texts, self.codes[rows], None if self.plain is None else self.plain[rows]
        )

    def used(self) -> Counts:
        """The places in `texts` that some row has."""
        if self.plain is not None or len(self.codes) < len(self.texts) / 8:
            return np.unique(self.codes[self.codes >= 0]).astype(np.int64)
        is_used = np.zeros(len(self.texts), dtype=bool)
        is_used[self.codes] = True
        return np.flatnonzero(is_used)

    def test(self, rule: Callable[[str], object], for_numbers: bool = False) -> Flags:
        has_few_texts = len(self.texts) < len(self.codes) / 8
        places = np.arange(len(self.texts)) if has_few_texts else self.used()
        texts = self.texts_at(places)
        passing = set(filter(rule, set(texts)))
        results = np.zeros(len(self.texts) + 1, dtype=bool)
        results[places] = np.fromiter(map(passing.__contains__, texts), bool, len(places))
        results[_PLAIN] = for_numbers and self.plain is not None
        return results.take(self.codes) if results.any() else np.zeros(len(self.codes), dtype=bool)

    def fingerprints(self) -> NDArray[np.uint64]:
        """For each row, a hash of its cell."""
        if self.is_packed:
            by_text = hashes(self.texts)
        else:
            by_text = np.fromiter(map(hash, self.texts), np.int64, len(self.texts)).view(np.uint64)
        if self.plain is None:
            return by_text.take(self.codes)
        used = self.used()
        for place, text in zip(used, self.texts_at(used), strict=True):
            if text.isdecimal() and len(text) < 16:  # as if it had been parsed like the others
                by_text[place] = np.float64(int(text) + 0.5).view(np.uint64)
        keys, is_text = (self.plain + 0.5).view(np.uint64), self.codes >= 0
        keys[is_text] = by_text[self.codes[is_text]]
        return keys

    def distinct(self) -> tuple[list[str], Codes]:
        """Each cell once, and for each row its place among them."""
        used = self.used()
        cells, codes = self.texts_at(used), self.codes
        if self.plain is not None:
            import pandas as pd

            is_plain = codes < 0
            places, values = pd.factorize(self.plain[is_plain])
            cells += map(number_text, values.tolist())
            used = np.append(used, len(self.texts) + np.arange(len(values)))
            codes = codes.astype(np.int32)
            codes[is_plain] = places + len(self.texts)
        merged = Column.of(cells)
        if self.plain is None and len(merged.texts) == len(self.texts):
            return cells, codes
        renumbered = np.zeros(used.max(initial=0) + 1, dtype=np.int32)
        renumbered[used] = merged.codes
        return merged.texts.tolist(), renumbered.take(codes)


class Cells(NamedTuple):
    """A column by its distinct cells, with the line of each row."""

    texts: list[str]
    codes: Codes
    lines: Counts

    @classmethod
    def of(cls, column: Column, lines: Counts) -> Cells:
        return cls(*column.distinct(), lines)

    def line_of(self, cell: str) -> int:
        return int(self.lines[(self.codes == self.texts.index(cell)).argmax()])

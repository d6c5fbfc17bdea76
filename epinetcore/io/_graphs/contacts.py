"""Timed contacts from files and tables."""

from __future__ import annotations

import datetime
import os
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import flag, one_of, real
from epinetcore._base.files import as_path
from epinetcore._base.text import for_engine
from epinetcore._base.types import DurationLike, TableLike
from epinetcore._storage.archive import is_archive
from epinetcore.graph import Contacts
from epinetcore.io._files.decoding import Source
from epinetcore.io._files.opening import reading
from epinetcore.io._files.rows import read_rows
from epinetcore.io._graphs import frames
from epinetcore.io._graphs.choices import (
    Choices,
    TimeChoices,
    column_choice,
    column_choices,
    node_column_names,
    weight_choice,
)
from epinetcore.io._graphs.edge_lists import read_list
from epinetcore.io._graphs.formats import detect_format
from epinetcore.io._graphs.node_lists import places_among
from epinetcore.io._graphs.reading import SNIFFED_BYTES, completed, saved_whole


def read_contacts(
    path: TableLike,
    *,
    duration: DurationLike | None = None,
    time: int | str | None = None,
    end: int | str | None = None,
    columns: Sequence[int | str | Sequence[int | str]] | None = None,
    header: bool | None = None,
    weight: bool | int | str | None = None,
    directed: bool = False,
    two_mode: str | None = None,
    nodes: TableLike | Iterable[Hashable] | None = None,
    node_columns: Sequence[str] | None = None,
    dayfirst: bool | None = None,
    text_ids: bool = False,
    sheet: str | int | None = None,
    member: str | None = None,
    encoding: str | None = None,
) -> Contacts:
    r"""Read a list of who met whom and when, from a file or a table.

    Each row has two people and a time, or a start and an end, in any order of columns. Times are
    numbers, which keep their unit, or dates, which become days. Records of one pair that overlap
    count once. Print the result to see what was assumed and what was left out.

    Parameters
    ----------
    path : TableLike
        A file name, an open file, or a DataFrame, which is read as its CSV would be.
    duration : DurationLike, optional
        How long a contact without an end lasts: a number in the unit of the times, a length such
        as "20s" if they are dates, or a column. With 0 the contacts are instants, as movements
        are. By default it is the step of the recording, if the times show one.
    time : int or str, optional
        The column that says when a contact starts, by name or by position from 0. A date and a
        time of day in two columns are joined by +, as in "date+clock".
    end : int or str, optional
        The column that says when it ends.
    columns : pair of int or str, optional
        The two id columns, as for `read_graph`.
    header : bool, optional
        Whether the first row is a header, if detection gets it wrong.
    weight : bool, int or str, optional
        True to use the file's weights, or their column. A weight multiplies the hazard during its
        contact, and where records overlap the greatest counts.
    directed : bool, default False
        Let the first of a pair infect the second, but not the reverse.
    two_mode : {"keep", "off"}, optional
        Whether the two id columns are numbered separately, as patients and nurses may be. By
        default the header decides.
    nodes : TableLike or iterable of labels, optional
        All the people, which adds those without contacts. In a table, the columns beside the id
        become `attributes`.
    node_columns : sequence of str, optional
        A name for each column of that table, if it has no header.
    dayfirst : bool, optional
        Whether a date such as 01/02/2020 has the day first, if no other date shows it.
    text_ids : bool, default False
        Keep ids as they are written, even where they look like numbers or like NA.
    sheet : str or int, optional
        The Excel sheet, by name or position.
    member : str, optional
        The file to read within a zip archive.
    encoding : str, optional
        For text that is neither UTF-8, UTF-16 nor cp1252.

    Returns
    -------
    Contacts
        The list. Its `origin` records how the file was understood.

    Raises
    ------
    FileFormatError
        If the file is malformed, or could mean two things.

    Examples
    --------
    >>> import io
    >>> import epinetcore as enc
    >>> badges = io.StringIO("t,i,j\n100,Ana,Bo\n120,Ana,Bo\n400,Bo,Cy\n")
    >>> contacts = enc.read_contacts(badges, duration=20)
    >>> contacts.labels.tolist(), contacts.span, contacts.aggregate().weights.tolist()
    (['Ana', 'Bo', 'Cy'], 320.0, [40.0, 20.0])
    """
    times = TimeChoices(
        column_choice("time", time),
        column_choice("end", end),
        _duration_text(duration),
        None if dayfirst is None else flag("dayfirst", dayfirst),
    )
    choices = Choices(
        None,
        column_choices(columns),
        None if header is None else flag("header", header),
        *weight_choice(weight),
        directed=flag("directed", directed),
        text_ids=flag("text_ids", text_ids),
        two_mode=None if two_mode is None else one_of("two_mode", two_mode, ["keep", "off"]),
        times=times,
    )
    node_names = node_column_names(node_columns, nodes)
    if isinstance(path, str | os.PathLike) and is_archive(as_path(path)):
        is_plain = choices == Choices(directed=False, times=TimeChoices())
        return saved_whole(as_path(path), Contacts, is_plain and nodes is None and member is None)
    with reading(path, encoding, member) as source:
        pieces, text, choices = _pieces(source, choices, sheet)
        linked, _, timed = read_list(pieces, text, choices)
    assert timed is not None
    capsule, midnight, zone = timed
    people = completed(linked, path, source, nodes, node_names, encoding)
    timeline = _core.Timeline.from_capsule(capsule)
    if nodes is not None:
        timeline = timeline.renumbered(places_among(people, linked), people.n_nodes)
    return Contacts._wrap(timeline, people, _day_zero(midnight, zone))


# `Contacts` stands below the readers, so that models and results can know it.
Contacts._read = staticmethod(read_contacts)


def _duration_text(duration: Any) -> str:
    if duration is None or isinstance(duration, str):
        return for_engine(duration or "")
    if isinstance(duration, datetime.timedelta | np.timedelta64):
        return f"{float(np.timedelta64(duration) / np.timedelta64(1, 's'))!r}s"
    if not (length := real("duration", duration)) >= 0:
        raise ValueError(f"duration must be 0 or more, got {length:g}")
    return repr(length).removesuffix(".0")


def _pieces(
    source: Source, choices: Choices, sheet: str | int | None
) -> tuple[Iterable[bytes], Source, Choices]:
    if source.frame is not None:
        has_dates = any(kind.kind == "M" for kind in source.frame.dtypes)
        source, choices = frames.as_text(source, choices, lengths_with_unit=has_dates)
    if source.workbook is not None or sheet is not None:
        return [read_rows(source, sheet).as_text()], source, choices
    if not choices.is_from_memory and (
        format := detect_format(source.start[:SNIFFED_BYTES], source.name)
    ):
        raise ValueError(f"this is {format}, but timed contacts must be a table, one to a row")
    return source.pieces(), source, choices


def _day_zero(midnight: float | None, zone: int | None) -> datetime.datetime | None:
    if midnight is None:
        return None
    place = None if zone is None else datetime.timezone(datetime.timedelta(seconds=zone))
    return datetime.datetime(1970, 1, 1, tzinfo=place) + datetime.timedelta(seconds=midnight)

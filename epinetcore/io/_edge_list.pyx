"""The C++ edge-list parser and writer. Graphs cross to and from `_core` as capsules."""

from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from cpython.ref cimport PyObject
from cython.operator cimport dereference
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp cimport bool
from libcpp.memory cimport unique_ptr
from libcpp.optional cimport optional
from libcpp.string cimport string
from libcpp.string_view cimport string_view
from libcpp.vector cimport vector

import numpy as np


cdef extern from "cython_support.hpp" namespace "epinet::cython":
    void raise_in_python()


cdef extern from "epinet/io/attribute_values.hpp" namespace "epinet" nogil:
    cdef enum class ValueKind(uint8_t):
        text

    cdef cppclass Attribute:
        string name
        vector[string] values
        vector[uint32_t] codes
        ValueKind kind

    string_view name_of(ValueKind)
    ValueKind parse_value_kind(string) except +raise_in_python


cdef extern from "epinet/io/edge_list_parser.hpp" namespace "epinet" nogil:
    cdef cppclass Buffer[T]:
        size_t size()
        T* data()
        void resize(size_t) except +raise_in_python

    cdef cppclass Graph:
        Graph(const Graph&) except +raise_in_python

    cdef cppclass Labels:
        Buffer[int64_t] integers
        vector[string] texts

    cdef struct Dropped:
        uint64_t loops
        uint64_t repeats
        uint64_t one_way

    cdef cppclass Timeline:
        Timeline(const Timeline&) except +raise_in_python

    cdef cppclass DayZero:
        double since_1970
        optional[int] zone

    cdef cppclass ParsedTimes:
        Timeline timeline
        optional[DayZero] day_zero

    cdef cppclass ParsedGraph:
        Graph graph
        Labels labels
        Dropped dropped
        vector[string] notes
        vector[uint8_t] modes
        string person_prefix
        vector[Attribute] attributes
        optional[ParsedTimes] times

    cdef struct ShownRow:
        uint64_t line
        vector[string] cells

    cdef struct ColumnRole:
        string name
        string role
        bool is_used
        string option

    cdef struct LeftOut:
        string reason
        string option
        uint64_t count
        vector[uint64_t] first_lines

    cdef struct Account:
        string format
        vector[ShownRow] first_rows
        vector[ColumnRole] columns
        uint64_t rows_used
        vector[LeftOut] left_out

    cdef enum class Partners(uint8_t):
        detect
        one
        rest_of_row
        after_kind

    cdef enum class Combine:
        same

    Combine parse_combine(string) except +raise_in_python

    cdef cppclass TimeOptions:
        string time_column
        string end_column
        string duration
        optional[bool] day_first

    cdef cppclass ReadOptions:
        vector[string] columns
        optional[bool] header
        optional[bool] contacts
        optional[bool] weighted
        string weight_column
        Combine combine
        optional[bool] directed
        bool mutual
        bool text_ids
        Partners partners
        optional[bool] two_mode
        bool is_from_memory
        string file_name
        string layer_column
        optional[TimeOptions] times

    cdef cppclass EdgeListParser:
        EdgeListParser(ReadOptions) except +raise_in_python
        void feed(string_view) except +raise_in_python
        Account account() except +raise_in_python


cdef extern from "cython_support.hpp" namespace "epinet::cython":
    unique_ptr[ParsedGraph] finish_interruptibly(EdgeListParser&) except +raise_in_python nogil
    void write_to_python(
        const Graph&, const Labels&, char, PyObject*, const vector[Attribute]&
    ) except +raise_in_python


cdef const char* CAPSULE_NAME = b"epinet::Graph"
cdef const char* TIMELINE_CAPSULE_NAME = b"epinet::Timeline"


cdef void release_graph(object capsule) noexcept:
    cdef Graph* graph = <Graph*>PyCapsule_GetPointer(capsule, CAPSULE_NAME)
    del graph


cdef void release_timeline(object capsule) noexcept:
    cdef Timeline* timeline = <Timeline*>PyCapsule_GetPointer(capsule, TIMELINE_CAPSULE_NAME)
    del timeline


cdef tuple to_times(ParsedTimes* times):
    """The timeline's capsule, and for dates the seconds of day zero and its zone."""
    capsule = PyCapsule_New(new Timeline(times.timeline), TIMELINE_CAPSULE_NAME, release_timeline)
    if not times.day_zero.has_value():
        return capsule, None, None
    cdef DayZero zero = times.day_zero.value()
    return capsule, zero.since_1970, zero.zone.value() if zero.zone.has_value() else None


cdef object to_array(Labels& labels):
    """Text labels stay bytes, since their encoding may still be in doubt."""
    cdef size_t count = labels.integers.size()
    if count == 0:
        return labels.texts
    integers = np.empty(count, dtype=np.int64)
    cdef int64_t[::1] view = integers
    memcpy(&view[0], labels.integers.data(), count * sizeof(int64_t))
    return integers


cdef list to_spelt(vector[Attribute]& attributes):
    cdef list spelt = []
    cdef string_view kind
    for i in range(attributes.size()):
        kind = name_of(attributes[i].kind)
        spelt.append((
            attributes[i].name,
            attributes[i].values,
            attributes[i].codes,
            kind.data()[:kind.size()].decode(),
        ))
    return spelt


cdef optional[bool] to_optional(value):
    cdef optional[bool] result
    if value is not None:
        result = optional[bool](<bool>value)
    return result


cdef Partners partners_in(format):
    if format is None:
        return Partners.detect
    if format == "adjlist":
        return Partners.rest_of_row
    return Partners.after_kind if format == "sif" else Partners.one


def parse(pieces, choices, file_name, report):
    """Returns (graph capsule, labels, dropped counts, notes, modes, attributes, times).

    `report` is called with the account of the rows and columns, also if the text is refused.
    """
    cdef ReadOptions options
    options.columns = [column.encode() for column in choices.columns]
    options.header = to_optional(choices.header)
    options.contacts = to_optional({"contacts": True, "edgelist": False}.get(choices.format))
    options.weighted = to_optional(choices.weighted)
    options.weight_column = choices.weight_column.encode()
    options.layer_column = choices.layer.encode()
    options.combine = parse_combine(choices.combine.encode())
    options.directed = to_optional(choices.directed)
    options.mutual = choices.mutual
    options.text_ids = choices.text_ids
    options.partners = partners_in(choices.format)
    options.two_mode = to_optional(choices.two_mode and choices.two_mode != "off")
    options.is_from_memory = choices.is_from_memory
    options.file_name = file_name.encode(errors="replace")
    cdef TimeOptions times
    if choices.times is not None:
        times.time_column = choices.times.time.encode()
        times.end_column = choices.times.end.encode()
        times.duration = choices.times.duration.encode()
        times.day_first = to_optional(choices.times.dayfirst)
        options.times = times

    cdef unique_ptr[EdgeListParser] parser
    parser.reset(new EdgeListParser(options))
    cdef bytes piece
    cdef string_view text
    cdef unique_ptr[ParsedGraph] parsed
    try:
        for piece in pieces:
            text = string_view(<const char*>piece, len(piece))
            with nogil:
                parser.get().feed(text)
        with nogil:
            parsed = finish_interruptibly(dereference(parser))
    finally:
        report(parser.get().account())
    parser.reset()
    return (
        PyCapsule_New(new Graph(parsed.get().graph), CAPSULE_NAME, release_graph),
        to_array(parsed.get().labels),
        parsed.get().dropped,
        [note.decode("utf-8", "replace") for note in parsed.get().notes],
        (parsed.get().modes, parsed.get().person_prefix),
        to_spelt(parsed.get().attributes),
        to_times(&parsed.get().times.value()) if parsed.get().times.has_value() else None,
    )


def write(capsule, labels, bytes separator, sink, spelt):
    """Calls `sink` with pieces of text. `labels` is None, an int64 array or a list of str."""
    cdef Labels names
    cdef const int64_t[::1] integers
    if isinstance(labels, list):
        names.texts = [label.encode() for label in labels]
    elif labels is not None and len(labels) > 0:
        integers = np.ascontiguousarray(labels)
        names.integers.resize(integers.shape[0])
        memcpy(names.integers.data(), &integers[0], integers.shape[0] * sizeof(int64_t))
    cdef vector[Attribute] attributes
    attributes.resize(len(spelt))
    for i, (name, values, codes, kind) in enumerate(spelt):
        attributes[i].name = name.encode()
        attributes[i].values = [value.encode() for value in values]
        attributes[i].codes = codes.tolist()
        attributes[i].kind = parse_value_kind(kind.encode())
    cdef Graph* graph = <Graph*>PyCapsule_GetPointer(capsule, CAPSULE_NAME)
    write_to_python(dereference(graph), names, separator[0], <PyObject*>sink, attributes)

// What the binding files share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "epinet/runtime/buffer.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet::bindings {

namespace py = pybind11;

void register_runtime(py::module_& module);
void register_graph(py::module_& module);
void register_timeline(py::module_& module);
void register_builders(py::module_& module);
void register_groups(py::module_& module);
void register_interventions(py::module_& module);
void register_models(py::module_& module);
void register_engines(py::module_& module);
void register_playback(py::module_& module);
void register_tables(py::module_& module);

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::span<const T> view(const Array<T>& array) {
    return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
    return {view(array).begin(), view(array).end()};
}

// Copies an array whose rows are records of two fields, such as edges or points.
template <class Record, class Field>
Buffer<Record> to_records(const Array<Field>& array) {
    Buffer<Record> records(static_cast<std::size_t>(array.size()) / 2);
    for (std::size_t i = 0; i < records.size(); ++i) {
        records[i] = {array.data()[2 * i], array.data()[2 * i + 1]};
    }
    return records;
}

// Gives the buffer to numpy without a copy. Records of several fields become rows.
template <class Field, class Record>
py::array_t<Field> to_numpy(Buffer<Record> buffer) {
    std::vector<std::size_t> shape{buffer.size()};
    if constexpr (sizeof(Record) > sizeof(Field)) {
        shape.push_back(sizeof(Record) / sizeof(Field));
    }
    if (buffer.empty()) {
        return py::array_t<Field>(shape);
    }
    const auto* data = reinterpret_cast<const Field*>(buffer.data());
    const py::capsule owner(new Buffer<Record>(std::move(buffer)),
                            [](void* owned) { delete static_cast<Buffer<Record>*>(owned); });
    return py::array_t<Field>(shape, data, owner);
}

template <class Field, class T>
py::array_t<Field> to_numpy(const std::vector<T>& values) {
    static_assert(sizeof(Field) == sizeof(T));
    return py::array_t<Field>(std::ssize(values), reinterpret_cast<const Field*>(values.data()));
}

// Runs `work` without the GIL, coming back now and then for Ctrl-C and to report progress.
template <class Work>
auto interruptibly(const Work& work, const py::handle& progress = py::none()) {
    const Watch watch([&progress](std::uint64_t tasks_done) {
        const py::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) {
            throw py::error_already_set();
        }
        if (!progress.is_none()) {
            progress(tasks_done);
        }
    });
    const py::gil_scoped_release no_gil;
    return work();
}

}  // namespace epinet::bindings

// The few things that the Cython module cannot say in Cython.
#pragma once

#include <Python.h>

#include <cstring>
#include <exception>
#include <memory>
#include <new>
#include <stdexcept>
#include <vector>

#include "epinet/io/attribute_values.hpp"
#include "epinet/io/edge_list_parser.hpp"
#include "epinet/io/edge_list_writer.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet::cython {

// Carries a Python exception, which is already set, up through C++.
struct PythonError : std::exception {};

// Messages quote the file, which need not be UTF-8.
inline void raise_in_python() {
    try {
        throw;
    } catch (const PythonError&) {
        return;
    } catch (const std::bad_alloc&) {
        PyErr_NoMemory();
    } catch (const std::exception& error) {
        const auto length = static_cast<Py_ssize_t>(std::strlen(error.what()));
        if (PyObject* message = PyUnicode_DecodeUTF8(error.what(), length, "replace")) {
            PyErr_SetObject(PyExc_ValueError, message);
            Py_DECREF(message);
        }
    }
}

// Call without the GIL.
inline std::unique_ptr<ParsedGraph> finish_interruptibly(EdgeListParser& parser) {
    const Watch watch([](std::uint64_t) {
        const PyGILState_STATE gil = PyGILState_Ensure();
        const int failed = PyErr_CheckSignals();
        PyGILState_Release(gil);
        if (failed != 0) {
            throw PythonError();
        }
    });
    return std::make_unique<ParsedGraph>(parser.finish());
}

inline void write_to_python(const Graph& graph, const Labels& labels, char separator,
                            PyObject* write, const std::vector<Attribute>& attributes) {
    write_edge_list(
        graph, labels, separator,
        [write](std::string_view text) {
            PyObject* result = PyObject_CallFunction(write, "y#", text.data(),
                                                     static_cast<Py_ssize_t>(text.size()));
            Py_XDECREF(result);
            if (result == nullptr || PyErr_CheckSignals() != 0) {
                throw PythonError();
            }
        },
        attributes);
}

}  // namespace epinet::cython

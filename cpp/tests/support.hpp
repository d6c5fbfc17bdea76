#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <vector>

#include "epinet/graph/graph.hpp"

namespace epinet::test {

inline SimplifiedGraph graph_of(Node n_nodes, std::initializer_list<Edge> pairs,
                                bool mutual = false) {
    Buffer<Edge> edges;
    for (const Edge edge : pairs) {
        edges.push_back(edge);
    }
    return graph_from_edges(n_nodes, std::move(edges), mutual);
}

template <class T>
std::vector<T> listed(const Buffer<T>& buffer) {
    return {buffer.begin(), buffer.end()};
}

// Sorted rows, no loops, no repeats, and every edge seen from both ends.
inline bool is_well_formed(const Graph& graph) {
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        const auto row = graph.neighbours(u);
        if (std::ranges::adjacent_find(row, std::greater_equal{}) != row.end()) {
            return false;
        }
        for (const Node v : row) {
            if (v == u || !std::ranges::binary_search(graph.neighbours(v), u)) {
                return false;
            }
        }
    }
    return true;
}

}  // namespace epinet::test

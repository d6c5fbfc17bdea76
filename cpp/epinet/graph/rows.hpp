// The steps from a list of edges to compressed adjacency. Edges are first filed under their lower
// end alone, which halves the sorting and the peak memory; mirroring then comes out sorted.
#pragma once

#include <cstdint>
#include <span>

#include "epinet/runtime/buffer.hpp"

namespace epinet {

using Node = std::uint32_t;

// One bit short of the type, so that indices also fit the signed arrays of SciPy and R.
inline constexpr Node max_nodes = 0x7FFFFFFF;
inline constexpr Node no_node = 0xFFFFFFFF;

struct Edge {
    Node u;
    Node v;
    friend bool operator==(Edge, Edge) = default;
};

// u, v, u, v, ...
inline std::span<Node> ends_of(Buffer<Edge>& edges) {
    return {reinterpret_cast<Node*>(edges.data()), 2 * edges.size()};
}

// Row v is entries[offsets[v]] up to entries[offsets[v + 1]].
struct Rows {
    Buffer<std::uint64_t> offsets;
    Buffer<Node> entries;

    [[nodiscard]] Node size() const { return static_cast<Node>(offsets.size() - 1); }
    std::span<Node> operator[](Node v) {
        return {entries.data() + offsets[v], entries.data() + offsets[v + 1]};
    }
    std::span<const Node> operator[](Node v) const {
        return {entries.data() + offsets[v], entries.data() + offsets[v + 1]};
    }
};

void sort_rows(Rows& rows);

// Row u lists 2 v + b in rising order for each edge between u and v >= u, where b is 1 if the
// edge was stated from v to u. Loops and repeats stay.
Rows file_under_lower_end(Node n_nodes, Buffer<Edge> edges);

// The same with each edge under u, and b = 0.
Rows file_under_source(Node n_nodes, Buffer<Edge> edges);

// Turns rows that list each edge under one of its ends into full rows. These come out sorted if
// that end is always the lower one and the rows were in rising order.
Rows mirror(const Rows& once);

}  // namespace epinet

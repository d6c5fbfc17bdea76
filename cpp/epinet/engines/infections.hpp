#pragma once

#include <cstddef>

#include "epinet/graph/rows.hpp"

namespace epinet {

// Infections that have happened, or will unless the node is infected earlier.
struct Infections {
    Buffer<double> times;
    Buffer<Node> nodes;
    Buffer<Node> sources;  // no_node for an index case

    [[nodiscard]] std::size_t size() const { return nodes.size(); }
    void resize(std::size_t size) {
        times.resize(size);
        nodes.resize(size);
        sources.resize(size);
    }
    void append(const Infections& other, std::size_t i) {
        times.push_back(other.times[i]);
        nodes.push_back(other.nodes[i]);
        sources.push_back(other.sources[i]);
    }
};

// Their columns by pointer, which the compiler can keep in registers.
struct Cursor {
    explicit Cursor(Infections& list, std::size_t at = 0)
        : times(list.times.data() + at),
          nodes(list.nodes.data() + at),
          sources(list.sources.data() + at) {}

    void advance(std::size_t count) {
        times += count;
        nodes += count;
        sources += count;
    }

    void end(Infections& list) const {
        list.resize(static_cast<std::size_t>(nodes - list.nodes.data()));
    }

    double* times;
    Node* nodes;
    Node* sources;
};

}  // namespace epinet

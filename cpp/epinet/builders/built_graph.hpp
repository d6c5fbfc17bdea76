#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "epinet/graph/attributes.hpp"
#include "epinet/graph/graph.hpp"

namespace epinet {

struct Point {
    double x;
    double y;
};

// A graph with what its builder knows about it.
struct BuiltGraph {
    Graph graph;
    Buffer<Point> positions{};          // empty unless the family is spatial
    std::uint64_t unmatched_stubs = 0;  // degree asked for and not given
    std::vector<NumberedAttribute> attributes{};
    std::vector<std::string> notes{};
};

}  // namespace epinet

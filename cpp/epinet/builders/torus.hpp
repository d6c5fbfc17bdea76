#pragma once

#include <cstdint>

#include "epinet/builders/built_graph.hpp"

namespace epinet {

// The lattice of side^dim nodes with wrapped borders. The digits of a node's index in base `side`
// are its coordinates. In two dimensions the nodes get positions in the unit square.
BuiltGraph torus(std::uint64_t side, std::uint64_t dim);

}  // namespace epinet

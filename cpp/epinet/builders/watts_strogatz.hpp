#pragma once

#include <cstdint>

#include "epinet/builders/built_graph.hpp"

namespace epinet {

// A ring in which each node links to its `degree` nearest, after which the far end of each edge
// moves with probability p to a random node that is not yet a neighbour (Watts and Strogatz 1998).
// The nodes get positions on a circle.
BuiltGraph watts_strogatz(std::uint64_t n, std::uint64_t degree, double p, std::uint64_t seed);

}  // namespace epinet

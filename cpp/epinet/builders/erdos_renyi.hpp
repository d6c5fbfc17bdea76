#pragma once

#include <cstdint>

#include "epinet/graph/graph.hpp"

namespace epinet {

// Each pair is an edge with probability mean_degree / (n - 1). Geometric jumps from one edge to
// the next (Batagelj and Brandes 2005) make the time linear in nodes plus edges.
Graph erdos_renyi(std::uint64_t n, double mean_degree, std::uint64_t seed);

}  // namespace epinet

#pragma once

#include <cstdint>

#include "epinet/graph/graph.hpp"

namespace epinet {

// From a star of m + 1 nodes, each new node links to m distinct earlier ones, drawn in proportion
// to their degrees (Barabási and Albert 1999). The end of a random edge is such a draw.
Graph barabasi_albert(std::uint64_t n, std::uint64_t m, std::uint64_t seed);

}  // namespace epinet

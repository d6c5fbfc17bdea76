#pragma once

#include <cstdint>
#include <span>

#include "epinet/graph/graph.hpp"

namespace epinet {

// A random simple graph with exactly these degrees. Loops and repeats are repaired, not erased, so
// the law is uniform up to terms of the order of their share of the edges.
Graph configuration(std::span<const Node> degrees, std::uint64_t seed);

Graph random_regular(std::uint64_t n, std::uint64_t degree, std::uint64_t seed);

}  // namespace epinet

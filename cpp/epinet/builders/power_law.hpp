#pragma once

#include <cstdint>

#include "epinet/graph/graph.hpp"

namespace epinet {

// The graphs of Park and Newman (2003), as used by Vazquez (2006): i and j are joined with
// probability x_i x_j / (1 + x_i x_j). Here x_i = w_i / sqrt(sum of w), and the weights have
// density proportional to w^-exponent from `min_weight` up. A weight is about the node's expected
// degree, except at the largest hubs. Nodes come in order of falling weight, which lets geometric
// jumps with rejection (Miller and Hagberg 2011) take time linear in nodes plus edges.
Graph power_law(std::uint64_t n, double exponent, double min_weight, std::uint64_t seed);

}  // namespace epinet

// Joining stubs at random into a simple graph without changing any degree. In both functions the
// first `n_fixed` edges stay as they are, and must be free of loops and repeats.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "epinet/graph/graph.hpp"
#include "epinet/random/keyed.hpp"

namespace epinet {

// Pairs the ends of the other edges uniformly at random, then removes each loop and repeat by
// swapping ends with a random edge. Gives up if swaps do not get there in linear time, as happens
// when few simple graphs have these degrees.
std::optional<Graph> pair_at_random(Node n_nodes, std::span<Edge> edges, std::size_t n_fixed,
                                    Key key);

// The slower way that cannot fail: mixes an already simple graph by many random swaps.
Graph mix_by_swaps(Node n_nodes, std::span<Edge> edges, std::size_t n_fixed, Key key);

}  // namespace epinet

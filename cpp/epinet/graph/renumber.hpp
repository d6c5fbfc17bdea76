#pragma once

#include <cstdint>
#include <span>

#include "epinet/graph/graph.hpp"

namespace epinet {

// The same edges, weights and layers among `n_nodes` nodes, with node v at places[v]. The places
// must be distinct, and the other nodes are isolated.
Graph renumber(const Graph& graph, std::span<const Node> places, std::uint64_t n_nodes);

}  // namespace epinet

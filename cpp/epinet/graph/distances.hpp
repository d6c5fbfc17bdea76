#pragma once

#include <cstdint>
#include <span>

#include "epinet/graph/graph.hpp"

namespace epinet {

// `count` distinct nodes, drawn uniformly.
Buffer<Node> sample_nodes(const Graph& graph, std::uint64_t count, std::uint64_t seed);

// Entry d counts the pairs of a source and another node at distance d. Sources are distinct.
//
// Searches from 256 sources at once, one bit each, so a level costs one pass over the edges for all
// of them. On graphs of large diameter that is more passes than it saves, and they get one plain
// search per source.
Buffer<std::int64_t> count_distances(const Graph& graph, std::span<const Node> sources,
                                     int threads = 0);

}  // namespace epinet

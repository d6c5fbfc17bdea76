#pragma once

#include <cstdint>

#include "epinet/graph/graph.hpp"
#include "epinet/graph/timeline.hpp"

namespace epinet {

// The same nodes with the same contacts to offer, paired at random: what is left of a graph once
// its clusters, its geography and its assortativity are taken away.
//
// Without weights or directions this is `configuration` of its degrees. Otherwise edges trade ends
// with others of their class, many times over. A class holds edges of about the same weight that
// lead the same ways. So each node keeps exactly its edges in, out and both ways, and about their
// weights, and the twin has about the graph's R0.
Graph configuration_twin(const Graph& graph, std::uint64_t seed);

// The twin of who ever meets whom, in which a pair's contacts go where its weight goes.
Timeline twin_of(const Timeline& timeline, std::uint64_t seed);

}  // namespace epinet

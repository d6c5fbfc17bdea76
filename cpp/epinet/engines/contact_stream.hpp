#pragma once

#include "epinet/engines/counters.hpp"
#include "epinet/graph/graph.hpp"
#include "epinet/random/keyed.hpp"

namespace epinet {

// A node with many neighbours, and little hazard on each, draws its few contacts directly instead
// of flipping a coin per edge. Changing either number changes what a seed gives.
constexpr bool is_streamed(std::size_t degree, double exposure) {
    return degree > 128 && exposure < 1.0 / 64;
}

// The Poisson processes on a case's edges add up to one, whose events each pick an edge at random.
// Calls meet(arc, target, hazard) for every event until the hazard on each edge is `exposure`. The
// time is in proportion to the events, not the edges. An edge may come up more than once.
template <class Meet>
void stream_contacts(const Graph& graph, Node v, Key case_key, double exposure, const Meet& meet) {
    const std::span<const Node> row = graph.neighbours(v);
    const double mean_gap = 1.0 / static_cast<double>(row.size());
    Stream random(draw(case_key, counter::contact_stream));
    double elapsed = random.exponential() * mean_gap;
    while (elapsed < exposure) {
        const auto slot = static_cast<Node>(random.below(row.size()));
        meet(&row[slot], graph.neighbour(v, slot), elapsed);
        elapsed += random.exponential() * mean_gap;
    }
}

}  // namespace epinet

#include "epinet/graph/well_formed.hpp"

#include <algorithm>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// Rows are sorted, so going through them in order meets the entries of each row in order too.
void require_symmetric(const Adjacency& arrays) {
    const auto& [offsets, entries, weights, directed] = arrays;
    Buffer<std::uint64_t> next(offsets.size());
    std::ranges::copy(offsets, next.begin());
    for (Node u = 0; u + 1 < offsets.size(); ++u) {
        for (std::uint64_t arc = next[u]; arc < offsets[u + 1]; ++arc) {
            checkpoint_at(arc);
            const Node v = entries[arc];
            const std::uint64_t back = next[v]++;
            require(u < v && back < offsets[v + 1] && entries[back] == u &&
                        (weights == nullptr || weights[arc] == weights[back]),
                    "the rows of the nodes ", u, " and ", v, " disagree");
        }
    }
}

}  // namespace

void require_weight(double weight) {
    require(weight >= 0 && weight <= 1e100, "weights must be between 0 and 1e100, got ", weight);
}

void require_well_formed(const Adjacency& arrays) {
    const auto& [offsets, entries, weights, directed] = arrays;
    require(!offsets.empty() && offsets.size() - 1 <= max_nodes && offsets.front() == 0 &&
                offsets.back() == entries.size() && std::ranges::is_sorted(offsets),
            "the offsets do not rise from 0 to the number of neighbours");
    const std::size_t n_nodes = offsets.size() - 1;
    for (Node u = 0; u < n_nodes; ++u) {
        for (std::uint64_t arc = offsets[u]; arc < offsets[u + 1]; ++arc) {
            checkpoint_at(arc);
            const Node v = entries[arc];
            require(v < n_nodes && v != u && (arc == offsets[u] || entries[arc - 1] < v),
                    "the neighbours of node ", u, " are not other nodes in rising order");
            require_weight(weights == nullptr ? 1 : weights[arc]);
        }
    }
    if (!directed) {
        require_symmetric(arrays);
    }
}

}  // namespace epinet

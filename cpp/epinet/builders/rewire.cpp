#include "epinet/builders/rewire.hpp"

#include <utility>

#include "epinet/builders/pairing.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// Moves the edges that stay to the front, and returns how many they are.
std::size_t break_edges(std::span<Edge> edges, double p, Key key) {
    std::size_t n_kept = 0;
    for (std::size_t i = 0; i < edges.size(); ++i) {
        checkpoint_at(i);
        if (to_uniform(draw(key, i)) >= p) {
            std::swap(edges[n_kept++], edges[i]);
        }
    }
    return n_kept;
}

}  // namespace

Graph rewire(const Graph& graph, double p, std::uint64_t seed) {
    require_probability("the rewiring probability", p);
    if (p == 0 || graph.is_complete()) {
        return graph;
    }
    require_buildable(graph.n_nodes(), static_cast<double>(graph.n_edges()));
    const Key breaking = draw(key_for(seed, Purpose::rewiring), 0);
    const Key pairing = draw(key_for(seed, Purpose::rewiring), 1);

    Buffer<Edge> edges = graph.edges();
    const std::size_t n_kept = break_edges(edges, p, breaking);
    if (auto rewired = pair_at_random(graph.n_nodes(), edges, n_kept, pairing)) {
        return *std::move(rewired);
    }
    edges = graph.edges();
    return mix_by_swaps(graph.n_nodes(), edges, break_edges(edges, p, breaking), pairing);
}

}  // namespace epinet

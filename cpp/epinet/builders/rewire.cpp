#include "epinet/builders/rewire.hpp"

#include <algorithm>

#include "epinet/builders/pairing.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// The draw is keyed by the pair, so both ends of an edge agree on it without looking it up.
OpenGraph break_edges(const Graph& graph, double p, Key key) {
    const Node n = graph.n_nodes();
    OpenGraph open{{Buffer<std::uint64_t>(std::size_t{n} + 1), Buffer<Node>(2 * graph.n_edges())},
                   Buffer<Node>(n),
                   {}};
    open.rows.offsets[0] = 0;
    for (Node u = 0; u < n; ++u) {
        checkpoint_at(u);
        open.rows.offsets[u + 1] = open.rows.offsets[u] + graph.degree(u);
        const std::span<Node> row = open.rows[u];
        Node n_kept = 0;
        for (const Node v : graph.neighbours(u)) {
            if (to_uniform(draw(key, std::uint64_t{std::min(u, v)} << 32 | std::max(u, v))) >= p) {
                row[n_kept++] = v;
            } else if (u < v) {
                open.loose.push_back({u, v});
            }
        }
        open.n_filled[u] = n_kept;
    }
    return open;
}

}  // namespace

Graph rewire(const Graph& graph, double p, std::uint64_t seed) {
    require_probability("the rewiring probability", p);
    if (p == 0 || graph.is_complete()) {
        return graph;
    }
    graph.require_unweighted("rewiring");
    graph.require_undirected("rewiring");
    require_buildable(graph.n_nodes(), static_cast<double>(graph.n_edges()));
    const Key key = key_for(seed, Purpose::rewiring);
    const auto broken = [&] { return break_edges(graph, p, draw(key, 0)); };
    return pair_at_random(broken(), broken, draw(key, 1));
}

}  // namespace epinet

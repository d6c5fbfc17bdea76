#include "epinet/builders/barabasi_albert.hpp"

#include <utility>

#include "epinet/graph/node_set.hpp"
#include "epinet/random/keyed.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

Graph barabasi_albert(std::uint64_t n, std::uint64_t m, std::uint64_t seed) {
    require(m >= 1 && m < n, "m must be 1 or more and below n = ", n, ", got ", m);
    require_buildable(static_cast<double>(n), static_cast<double>(n - m) * static_cast<double>(m));
    Buffer<Edge> edges;
    edges.reserve((n - m) * m);
    for (Node leaf = 1; leaf <= m; ++leaf) {
        edges.push_back({leaf, 0});
    }
    Stream random(seed, Purpose::edges);
    NodeSet chosen(static_cast<Node>(n));
    Pacer pacer;
    for (auto newcomer = static_cast<Node>(m + 1); newcomer < n; ++newcomer) {
        const std::size_t n_before = edges.size();
        while (edges.size() < n_before + m) {
            pacer.advance(8);
            const std::uint64_t end = random.below(2 * n_before);
            const Node target = end % 2 == 0 ? edges[end / 2].u : edges[end / 2].v;
            if (chosen.insert(target)) {
                edges.push_back({newcomer, target});
            }
        }
        for (const Edge& edge : std::span(edges).subspan(n_before)) {
            chosen.erase(edge.v);
        }
    }
    return graph_from_edges(n, std::move(edges)).graph;
}

}  // namespace epinet

#include "epinet/builders/configuration.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "epinet/builders/degree_sequence.hpp"
#include "epinet/builders/pairing.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

Graph match_stubs(std::span<const Node> degrees, Key key) {
    const auto with_loose = [degrees](Buffer<Edge> loose) {
        Rows rows{Buffer<std::uint64_t>(degrees.size() + 1), Buffer<Node>(2 * loose.size())};
        rows.offsets[0] = 0;
        std::inclusive_scan(degrees.begin(), degrees.end(), rows.offsets.begin() + 1, std::plus{},
                            std::uint64_t{0});
        return OpenGraph{std::move(rows), Buffer<Node>::zeros(degrees.size()), std::move(loose)};
    };
    Buffer<Edge> stubs(degree_sum(degrees) / 2);
    auto stub = ends_of(stubs).begin();
    for (Node v = 0; v < degrees.size(); ++v) {
        checkpoint_at(v);
        stub = std::fill_n(stub, degrees[v], v);
    }
    return pair_at_random(
        with_loose(std::move(stubs)), [&] { return with_loose(havel_hakimi(degrees)); }, key);
}

Graph complement(const Graph& graph) {
    const Node n = graph.n_nodes();
    Rows rows{Buffer<std::uint64_t>::zeros(std::size_t{n} + 1), {}};
    for (Node u = 0; u < n; ++u) {
        checkpoint();
        std::span<const Node> absent = graph.neighbours(u);
        for (Node v = 0; v < n; ++v) {
            if (!absent.empty() && absent.front() == v) {
                absent = absent.subspan(1);
            } else if (v != u) {
                rows.entries.push_back(v);
            }
        }
        rows.offsets[u + 1] = rows.entries.size();
    }
    return Graph(std::move(rows));
}

}  // namespace

Graph configuration(std::span<const Node> degrees, std::uint64_t seed) {
    const std::uint64_t n = degrees.size();
    require(n >= 1, "degrees must have one entry per node, got none");
    if (const auto reason = why_impossible(degrees)) {
        reject("no simple graph has these degrees: ", *reason);
    }
    const std::uint64_t n_edges = degree_sum(degrees) / 2;
    require_buildable(static_cast<double>(n), static_cast<double>(n_edges));

    const Key key = key_for(seed, Purpose::edges);
    if (n_edges <= n * (n - 1) / 4) {
        return match_stubs(degrees, key);
    }
    // In a dense graph nearly every swap collides, but its complement is sparse.
    std::vector<Node> missing(n);
    std::ranges::transform(degrees, missing.begin(),
                           [n](Node degree) { return static_cast<Node>(n - 1 - degree); });
    return complement(match_stubs(missing, key));
}

Graph random_regular(std::uint64_t n, std::uint64_t degree, std::uint64_t seed) {
    require(n >= 1, "n must be 1 or more, got 0");
    require(degree < n, "degree must be below n = ", n, ", got ", degree);
    require(n % 2 == 0 || degree % 2 == 0, "n * degree must be even, got ", n, " * ", degree);
    require_buildable(static_cast<double>(n),
                      static_cast<double>(n) * static_cast<double>(degree) / 2);
    return configuration(std::vector<Node>(n, static_cast<Node>(degree)), seed);
}

}  // namespace epinet

#include "epinet/builders/lattice_like.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "epinet/builders/degree_sequence.hpp"
#include "epinet/builders/point_index.hpp"
#include "epinet/random/keyed.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

void require_valid(std::span<const Node> degrees, std::span<const Point> positions) {
    const std::size_t n = degrees.size();
    require(n >= 1, "degrees must have one entry per node, got none");
    require(positions.size() == n, "positions must have one row for each of the ", n,
            " nodes, got ", positions.size());
    require(std::ranges::max(degrees) < n, "degrees must be below the number of nodes, ", n,
            ", got ", std::ranges::max(degrees));
    for (const auto [x, y] : positions) {
        require(std::abs(x) <= 1e100 && std::abs(y) <= 1e100,
                "positions must be finite and within 1e100 of the origin, got (", x, ", ", y, ")");
    }
    require_buildable(static_cast<double>(n), static_cast<double>(degree_sum(degrees)) / 2);
}

// A node's neighbours so far all had their turn before it. An earlier node that kept a stub has
// linked to every node that has one. So the candidates are just the later nodes with a free stub.
Rows link_in_index_order(std::span<const Node> degrees, std::span<const Point> positions) {
    const auto n = static_cast<Node>(degrees.size());
    std::vector<Node> free_stubs(degrees.begin(), degrees.end());
    PointIndex candidates(positions);
    for (Node v = 0; v < n; ++v) {
        if (degrees[v] == 0) {
            candidates.remove(v);
        }
    }

    Rows upper{Buffer<std::uint64_t>::zeros(std::size_t{n} + 1), {}};
    Pacer pacer;
    for (Node u = 0; u < n; ++u) {
        if (free_stubs[u] > 0) {
            pacer.advance(16 * std::uint64_t{free_stubs[u]});
            candidates.remove(u);
            for (const Neighbour& found : candidates.nearest(positions[u], free_stubs[u])) {
                upper.entries.push_back(found.node);
                if (--free_stubs[found.node] == 0) {
                    candidates.remove(found.node);
                }
            }
        }
        upper.offsets[u + 1] = upper.entries.size();
        std::ranges::sort(upper[u]);
    }
    return upper;
}

}  // namespace

Buffer<Point> random_positions(std::uint64_t n, std::uint64_t seed) {
    Stream random(seed, Purpose::positions);
    Buffer<Point> positions(n);
    for (Point& point : positions) {
        point = {random.uniform(), random.uniform()};
    }
    return positions;
}

BuiltGraph lattice_like(std::span<const Node> degrees, Buffer<Point> positions) {
    require_valid(degrees, positions);
    const Graph graph(mirror(link_in_index_order(degrees, positions)));
    return {graph, std::move(positions), degree_sum(degrees) - 2 * graph.n_edges()};
}

}  // namespace epinet

#include "epinet/builders/lattice_like.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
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

// The nodes that still have a free stub.
class OpenNodes {
public:
    OpenNodes(std::span<const Node> degrees, std::span<const Point> positions)
        : index(positions), free_stubs_(degrees.begin(), degrees.end()) {
        for (Node v = 0; v < degrees.size(); ++v) {
            if (degrees[v] == 0) {
                index.remove(v);
            }
        }
    }

    [[nodiscard]] Node free_stubs(Node v) const { return free_stubs_[v]; }

    void use_stubs(Node v, Node count) {
        pacer_.advance(16);
        free_stubs_[v] -= count;
        if (free_stubs_[v] == 0) {
            index.remove(v);
        }
    }

    PointIndex index;

private:
    std::vector<Node> free_stubs_;
    Pacer pacer_;
};

// A node's neighbours so far all had their turn before it. An earlier node that kept a stub has
// linked to every node that has one. So the candidates are just the later nodes with a free stub.
Rows link_by_index(std::span<const Node> degrees, std::span<const Point> positions) {
    OpenNodes open(degrees, positions);
    Rows upper{Buffer<std::uint64_t>::zeros(degrees.size() + 1), {}};
    for (Node u = 0; u < degrees.size(); ++u) {
        if (u + 8 < degrees.size() && open.free_stubs(u + 8) > 0) {
            open.index.prefetch_cells(u + 8);
        }
        if (u + 2 < degrees.size() && open.free_stubs(u + 2) > 0) {
            open.index.prefetch_points(u + 2);
        }
        if (const Node wanted = open.free_stubs(u); wanted > 0) {
            open.use_stubs(u, wanted);
            for (const Neighbour& found : open.index.nearest(positions[u], wanted)) {
                upper.entries.push_back(found.node);
                open.use_stubs(found.node, 1);
            }
        }
        upper.offsets[u + 1] = upper.entries.size();
        std::ranges::sort(upper[u]);
    }
    return upper;
}

// Each open node offers a link to the nearest one that it has not tried yet. Offers are taken up
// closest first, so both nodes of a pair make theirs at the same turn, and one of them is enough.
Buffer<Edge> link_closest_first(std::span<const Node> degrees, std::span<const Point> positions) {
    struct Offer {
        double squared_distance;
        Node lower;
        Node higher;
        Node from;
        auto operator<=>(const Offer&) const = default;
    };
    OpenNodes open(degrees, positions);
    std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers;
    std::uint64_t n_offers = 0;
    const auto make_offer = [&](Node from, Neighbour beyond) {
        checkpoint_at(++n_offers);
        if (open.free_stubs(from) > 0) {
            for (const auto [distance, to] : open.index.nearest(positions[from], 1, beyond)) {
                offers.push({distance, std::min(from, to), std::max(from, to), from});
            }
        }
    };
    for (Node v = 0; v < degrees.size(); ++v) {
        make_offer(v, {-1, 0});
    }

    Buffer<Edge> edges;
    while (!offers.empty()) {
        const auto [distance, lower, higher, from] = offers.top();
        offers.pop();
        if (from != higher && open.free_stubs(lower) > 0 && open.free_stubs(higher) > 0) {
            edges.push_back({lower, higher});
            open.use_stubs(lower, 1);
            open.use_stubs(higher, 1);
        }
        make_offer(from, {distance, from == lower ? higher : lower});
    }
    return edges;
}

}  // namespace

LinkOrder parse_link_order(std::string_view name) {
    require(name == "index" || name == "closest", "order must be 'index' or 'closest', got '", name,
            "'");
    return name == "index" ? LinkOrder::by_index : LinkOrder::closest_first;
}

Buffer<Point> random_positions(std::uint64_t n, std::uint64_t seed) {
    Stream random(seed, Purpose::positions);
    Buffer<Point> positions(n);
    for (Point& point : positions) {
        point = {random.uniform(), random.uniform()};
    }
    return positions;
}

BuiltGraph lattice_like(std::span<const Node> degrees, Buffer<Point> positions, LinkOrder order) {
    require_valid(degrees, positions);
    const Graph graph =
        order == LinkOrder::by_index
            ? Graph(mirror(link_by_index(degrees, positions)))
            : graph_from_edges(degrees.size(), link_closest_first(degrees, positions)).graph;
    return {graph, std::move(positions), degree_sum(degrees) - 2 * graph.n_edges()};
}

}  // namespace epinet

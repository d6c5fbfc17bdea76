#include "epinet/builders/watts_strogatz.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "epinet/random/keyed.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// Every edge keeps its near end, so node u owns a fixed slice of the edges, and a pair is an edge
// if either node owns it.
class Ring {
public:
    Ring(Node n, Node owned) : n_(n), owned_(owned), edges_(std::size_t{n} * owned) {
        for (Node u = 0; u < n; ++u) {
            checkpoint_at(u);
            for (Node step = 1; step <= owned; ++step) {
                owned_by(u)[step - 1] = {u, u + step < n ? u + step : u + step - n};
            }
        }
    }

    void move_far_end(Edge& edge, Stream& random) {
        // Only a node linked to all others has nowhere to go, and that is slow to rule out.
        for (std::uint64_t tries = 1; tries % (4 * std::uint64_t{n_}) != 0 || !is_full(edge.u);
             ++tries) {
            pacer_.advance(owned_);
            const auto target = static_cast<Node>(random.below(n_));
            if (target != edge.u && !are_linked(edge.u, target)) {
                edge.v = target;
                return;
            }
        }
    }

    Buffer<Edge>& edges() { return edges_; }

private:
    std::span<Edge> owned_by(Node u) { return {edges_.data() + std::size_t{u} * owned_, owned_}; }

    bool are_linked(Node u, Node v) {
        return std::ranges::count(owned_by(u), v, &Edge::v) > 0 ||
               std::ranges::count(owned_by(v), u, &Edge::v) > 0;
    }

    bool is_full(Node u) { return owned_ + std::ranges::count(edges_, u, &Edge::v) == n_ - 1; }

    Node n_;
    Node owned_;
    Buffer<Edge> edges_;
    Pacer pacer_;
};

Buffer<Point> circle_positions(std::uint64_t n) {
    Buffer<Point> positions(n);
    for (std::size_t v = 0; v < n; ++v) {
        const double angle = 2 * std::numbers::pi * static_cast<double>(v) / static_cast<double>(n);
        positions[v] = {(1 + std::cos(angle)) / 2, (1 + std::sin(angle)) / 2};
    }
    return positions;
}

}  // namespace

BuiltGraph watts_strogatz(std::uint64_t n, std::uint64_t degree, double p, std::uint64_t seed) {
    require(degree % 2 == 0 && degree < n, "degree must be even and below n = ", n, ", got ",
            degree);
    require_probability("p", p);
    require_buildable(static_cast<double>(n),
                      static_cast<double>(n) * static_cast<double>(degree) / 2);
    Ring ring(static_cast<Node>(n), static_cast<Node>(degree / 2));
    Stream random(seed, Purpose::edges);
    for (Edge& edge : ring.edges()) {
        if (random.uniform() < p && degree < n - 1) {
            ring.move_far_end(edge, random);
        }
    }
    return {graph_from_edges(n, std::move(ring.edges())).graph, circle_positions(n)};
}

}  // namespace epinet

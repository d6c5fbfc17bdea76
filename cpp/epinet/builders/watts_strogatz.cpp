#include "epinet/builders/watts_strogatz.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "epinet/graph/node_set.hpp"
#include "epinet/random/keyed.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// Every edge keeps its near end, so each node owns a fixed row of far ends, and a pair is an edge
// if either node owns it.
class Ring {
public:
    Ring(Node n, Node owned)
        : n_(n),
          owned_(owned),
          far_ends_{Buffer<std::uint64_t>(std::size_t{n} + 1),
                    Buffer<Node>(std::size_t{n} * owned)},
          targeted_(n) {
        far_ends_.offsets[0] = 0;
        for (Node u = 0; u < n; ++u) {
            checkpoint_at(u);
            far_ends_.offsets[u + 1] = (std::uint64_t{u} + 1) * owned;
            for (Node step = 1; Node& v : owned_by(u)) {
                v = u + step < n ? u + step : u + step - n;
                ++step;
            }
        }
    }

    void move_far_ends(double p, Stream random) {
        for (Node u = 0; u < n_; ++u) {
            pacer_.advance(owned_);
            for (Node& v : owned_by(u)) {
                if (random.uniform() < p) {
                    move(u, v, random);
                }
            }
        }
    }

    [[nodiscard]] Graph graph() const {
        Rows rows = mirror(far_ends_);
        sort_rows(rows);
        return Graph(std::move(rows));
    }

private:
    std::span<Node> owned_by(Node u) {
        return {far_ends_.entries.data() + std::size_t{u} * owned_, owned_};
    }

    void move(Node u, Node& far_end, Stream& random) {
        // Only a node linked to all others has nowhere to go, and that is slow to rule out.
        for (std::uint64_t tries = 1; tries % (4 * std::uint64_t{n_}) != 0 || !is_full(u);
             ++tries) {
            pacer_.advance(owned_);
            const auto target = static_cast<Node>(random.below(n_));
            if (target != u && !are_linked(u, target)) {
                far_end = target;
                targeted_.insert(target);
                return;
            }
        }
    }

    bool are_linked(Node u, Node v) {
        // Reading a distant row misses the cache, so ask first whether it could hold u at all.
        const bool v_may_own = targeted_.contains(u) || (v < u ? u - v : u + n_ - v) <= owned_;
        return std::ranges::count(owned_by(u), v) > 0 ||
               (v_may_own && std::ranges::count(owned_by(v), u) > 0);
    }

    bool is_full(Node u) { return owned_ + std::ranges::count(far_ends_.entries, u) == n_ - 1; }

    Node n_;
    Node owned_;
    Rows far_ends_;
    NodeSet targeted_;
    Pacer pacer_;
};

Graph rewired_ring(Node n, Node degree, double p, std::uint64_t seed) {
    Ring ring(n, degree / 2);
    if (degree < n - 1) {
        ring.move_far_ends(p, Stream(seed, Purpose::edges));
    }
    return ring.graph();
}

Buffer<Point> circle_positions(std::uint64_t n) {
    Buffer<Point> positions(n);
    for (std::size_t v = 0; v <= n / 2; ++v) {
        const double angle = 2 * std::numbers::pi * static_cast<double>(v) / static_cast<double>(n);
        const double x = (1 + std::cos(angle)) / 2;
        const double y = (1 + std::sin(angle)) / 2;
        positions[v == 0 ? 0 : n - v] = {x, 1 - y};
        positions[v] = {x, y};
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
    return {rewired_ring(static_cast<Node>(n), static_cast<Node>(degree), p, seed),
            circle_positions(n)};
}

}  // namespace epinet

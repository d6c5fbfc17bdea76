// Degree distributions, written as in a spec:
//
//   poisson(mean)                       binomial(trials, p)
//   negative-binomial(mean, dispersion) geometric(mean), on 0, 1, 2, ...
//   power-law(exponent[, min[, max]])   constant(k), or just k
//
// The negative binomial has variance mean + mean^2 / dispersion. Every law is conditioned on
// degrees below the number of nodes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/graph/graph.hpp"
#include "epinet/random/keyed.hpp"

namespace epinet {

class DegreeLaw {
public:
    DegreeLaw(std::string_view text, std::uint64_t n_nodes);

    // One independent degree per node.
    [[nodiscard]] Buffer<Node> sample(std::uint64_t seed) const;

    // The same, with as little drawn again as it takes for a simple graph to have these degrees.
    [[nodiscard]] Buffer<Node> sample_possible(std::uint64_t seed) const;

private:
    [[nodiscard]] Node draw_one(Stream& random) const;
    [[nodiscard]] Buffer<Node> draw_all(Stream& random) const;

    std::string text_;
    std::uint64_t n_nodes_;
    Node least_ = 0;
    std::vector<double> cumulative_;  // of the weights of least_, least_ + 1, ...
};

}  // namespace epinet

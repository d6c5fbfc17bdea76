#include "epinet/builders/power_law.hpp"

#include <cmath>
#include <numeric>

#include "epinet/random/keyed.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// The logs of the weights are exponential, and sorted exponentials have independent spacings.
Buffer<double> falling_weights(std::uint64_t n, double exponent, double min_weight, Stream random) {
    Buffer<double> weights(n);
    double log_excess = 0;
    for (std::uint64_t rank = n; rank > 0; --rank) {
        checkpoint_at(rank);
        log_excess += random.exponential() / static_cast<double>(rank) / (exponent - 1);
        weights[rank - 1] = min_weight / portable_exp(-log_excess);
    }
    return weights;
}

}  // namespace

Graph power_law(std::uint64_t n, double exponent, double min_weight, std::uint64_t seed) {
    require(n >= 1, "n must be 1 or more, got 0");
    require(exponent > 2 && exponent <= 100, "exponent must be above 2 and at most 100, got ",
            exponent);
    const auto size = static_cast<double>(n);
    require(min_weight >= 1e-6 && min_weight <= size, "min_weight must be between 1e-6 and n = ", n,
            ", got ", min_weight);
    require_buildable(size, size * min_weight / 2);
    const Buffer<double> weights =
        falling_weights(n, exponent, min_weight, Stream(seed, Purpose::degrees));
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);

    Stream random(seed, Purpose::edges);
    Rows upper{Buffer<std::uint64_t>::zeros(n + 1), {}};
    Pacer pacer;
    for (Node u = 0; u < n; ++u) {
        // No later node is likelier than the last one looked at.
        double bound = 1;
        for (Node v = u + 1; v < n; ++v) {
            pacer.advance(8);
            const double jump = std::floor(random.exponential() / hazard_of(bound));
            if (jump >= static_cast<double>(n - v)) {
                break;
            }
            v += static_cast<Node>(jump);
            const double odds = weights[u] * weights[v] / total;
            const double probability = odds / (1 + odds);
            if (random.uniform() * bound < probability) {
                upper.entries.push_back(v);
            }
            bound = probability;
        }
        upper.offsets[u + 1] = upper.entries.size();
    }
    return Graph(mirror(upper));
}

}  // namespace epinet

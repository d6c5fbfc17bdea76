#include "epinet/builders/erdos_renyi.hpp"

#include <algorithm>

#include "epinet/random/keyed.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

Graph erdos_renyi(std::uint64_t n, double mean_degree, std::uint64_t seed) {
    require(n >= 1, "n must be 1 or more, got 0");
    const auto others = static_cast<double>(n - 1);
    require(mean_degree >= 0 && mean_degree <= others,
            "mean_degree must be between 0 and n - 1 = ", n - 1, ", got ", mean_degree);
    require_buildable(others + 1, (others + 1) * mean_degree / 2);

    Rows upper{Buffer<std::uint64_t>::zeros(n + 1), {}};
    if (mean_degree > 0) {
        const double mean_jump = 1 / hazard_of(mean_degree / others);
        Stream random(seed, Purpose::edges);
        const auto jump = [&] {
            return static_cast<std::uint64_t>(std::min(0x1p62, random.exponential() * mean_jump));
        };
        // A jump that passes the end of one row carries on in the next.
        std::uint64_t skipped = jump();
        for (Node u = 0; u < n; ++u) {
            std::uint64_t v = u + 1 + skipped;
            for (; v < n; v += 1 + jump()) {
                checkpoint_at(upper.entries.size());
                upper.entries.push_back(static_cast<Node>(v));
            }
            skipped = v - n;
            upper.offsets[u + 1] = upper.entries.size();
        }
    }
    return Graph(mirror(upper));
}

}  // namespace epinet

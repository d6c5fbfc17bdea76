#include "epinet/builders/degree_sequence.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

std::uint64_t degree_sum(std::span<const Node> degrees) {
    return std::accumulate(degrees.begin(), degrees.end(), std::uint64_t{0});
}

std::optional<std::string> why_impossible(std::span<const Node> degrees) {
    const std::uint64_t n = degrees.size();
    const Node largest = n == 0 ? 0 : std::ranges::max(degrees);
    if (n > 0 && largest >= n) {
        return concat("a node has degree ", largest, ", but there are only ", n - 1, " others");
    }
    if (const std::uint64_t sum = degree_sum(degrees); sum % 2 != 0) {
        return concat("their sum, ", sum, ", is odd, and every edge has two ends");
    }

    std::vector<std::uint64_t> at_least(std::size_t{largest} + 2, 0);
    for (const Node degree : degrees) {
        ++at_least[degree];
    }
    std::partial_sum(at_least.rbegin(), at_least.rend(), at_least.rbegin());

    // Berge's form of the test, which is needed only while the k-th largest degree is k or more.
    std::uint64_t wanted = 0;
    std::uint64_t offered = 0;
    Node kth_largest = largest;
    for (Node k = 1; k <= largest && at_least[k] >= k; ++k) {
        while (at_least[kth_largest] < k) {
            --kth_largest;
        }
        wanted += kth_largest;
        offered += at_least[k] - 1;
        if (wanted > offered) {
            return concat("the largest ", k, " add up to ", wanted,
                          ", but the nodes can give them only ", offered, " edge ends");
        }
    }
    return std::nullopt;
}

Buffer<Edge> havel_hakimi(std::span<const Node> degrees) {
    std::vector<Node> order(degrees.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, std::greater{}, [&](Node v) { return std::pair(degrees[v], v); });
    std::vector<Node> left(degrees.size());
    std::ranges::transform(order, left.begin(), [&](Node v) { return degrees[v]; });

    // The smallest node left links to the largest ones. Among equals it takes the last, which
    // keeps `left` sorted.
    Buffer<Edge> edges;
    for (std::size_t last = left.size(); last-- > 0;) {
        if (left[last] == 0) {
            continue;
        }
        const std::span<Node> rest(left.data(), last);
        const auto equals = std::ranges::equal_range(rest, rest[left[last] - 1], std::greater{});
        const auto n_larger = static_cast<std::size_t>(equals.begin() - rest.begin());
        const std::size_t n_passed = n_larger + equals.size() - left[last];
        for (std::size_t link = 0; link < left[last]; ++link) {
            checkpoint_at(edges.size());
            const std::size_t i = link < n_larger ? link : link + n_passed;
            --left[i];
            edges.push_back({order[last], order[i]});
        }
    }
    return edges;
}

}  // namespace epinet

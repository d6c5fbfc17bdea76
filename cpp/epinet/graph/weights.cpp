#include "epinet/graph/weights.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

Combine parse_combine(std::string_view name) {
    constexpr std::array<std::string_view, 4> names{"same", "sum", "max", "mean"};
    const auto* found = std::ranges::find(names, name);
    require(found != names.end(), "combine must be same, sum, max or mean, got '", name, "'");
    return static_cast<Combine>(found - names.begin());
}

Graph weigh(const Graph& graph, std::span<const Edge> statements, std::span<const double> weights,
            Combine combine) {
    require(weights.size() == statements.size(), "weights must have one entry for each of the ",
            statements.size(), " pairs, got ", weights.size());
    require(!graph.is_complete(), "the implicit complete graph cannot have weights");
    auto combined = Buffer<double>::zeros(2 * graph.n_edges());
    auto n_stated = Buffer<std::uint32_t>::zeros(combined.size());
    for (std::size_t i = 0; i < statements.size(); ++i) {
        checkpoint_at(i);
        const double weight = weights[i] + 0.0;
        require(weight >= 0 && weight <= 1e100, "weights must be between 0 and 1e100, got ",
                weight);
        const auto [u, v] = statements[i];
        for (const auto [from, to] : {Edge{u, v}, Edge{v, u}}) {
            const std::span<const Node> row = graph.neighbours(from);
            const auto found = std::ranges::lower_bound(row, to);
            if (found == row.end() || *found != to) {
                continue;
            }
            const std::uint64_t arc = graph.arc_number(&*found);
            double& value = combined[arc];
            require(++n_stated[arc] == 1 || combine != Combine::same || value == weight,
                    "a pair is stated with the weights ", value, " and ", weight,
                    "; set combine to sum, max or mean");
            if (combine == Combine::sum) {
                value += weight;
            } else if (combine == Combine::mean) {
                value += (weight - value) / n_stated[arc];
            } else {
                value = std::max(value, weight);
            }
        }
    }
    return graph.with_weights(std::move(combined));
}

Buffer<double> edge_weights(const Graph& graph) {
    Buffer<double> weights;
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        for (const Node& v : graph.neighbours(u)) {
            if (u < v) {
                weights.push_back(graph.weight(&v));
            }
        }
    }
    return weights;
}

}  // namespace epinet

#include "epinet/graph/weights.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "epinet/graph/well_formed.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

Combine parse_combine(std::string_view name) {
    constexpr std::array<std::string_view, 4> names{"same", "sum", "max", "mean"};
    const auto* found = std::ranges::find(names, name);
    require(found != names.end(), "combine must be same, sum, max or mean, got '", name, "'");
    return static_cast<Combine>(found - names.begin());
}

void merge_weight(double& value, double weight, std::uint32_t n_stated, Combine combine) {
    require(n_stated == 1 || combine != Combine::same || value == weight,
            "a pair is stated with the weights ", value, " and ", weight,
            "; set combine to sum, max or mean");
    if (combine == Combine::sum) {
        value += weight;
        require_weight(value);
    } else if (combine == Combine::mean) {
        value += (weight - value) / n_stated;
    } else {
        value = std::max(value, weight);
    }
}

void require_one_weight_each(std::size_t n_pairs, std::size_t n_weights) {
    require(n_weights == n_pairs, "weights must have one entry for each of the ", n_pairs,
            " pairs, got ", n_weights);
}

Graph weigh(const Graph& graph, std::span<const Edge> statements, std::span<const double> weights,
            Combine combine) {
    require_one_weight_each(statements.size(), weights.size());
    require(!graph.is_complete(), "the implicit complete graph cannot have weights");
    auto combined = Buffer<double>::zeros(graph.n_arcs());
    auto n_stated = Buffer<std::uint32_t>::zeros(combined.size());
    for (std::size_t i = 0; i < statements.size(); ++i) {
        checkpoint_at(i);
        const double weight = weights[i] + 0.0;
        require_weight(weight);
        const auto [u, v] = statements[i];
        const Node* back = graph.is_directed() ? nullptr : graph.find_arc(v, u);
        for (const Node* found : {graph.find_arc(u, v), back}) {
            if (found == nullptr) {
                continue;
            }
            const std::uint64_t arc = graph.arc_number(found);
            merge_weight(combined[arc], weight, ++n_stated[arc], combine);
        }
    }
    return graph.with_weights(std::move(combined));
}

Buffer<double> edge_weights(const Graph& graph) {
    Buffer<double> weights;
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        for (const Node& v : graph.neighbours(u)) {
            if (graph.names_edge(u, v)) {
                weights.push_back(graph.weight(&v));
            }
        }
    }
    return weights;
}

}  // namespace epinet

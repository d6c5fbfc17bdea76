#include "epinet/graph/layering.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "epinet/graph/well_formed.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

constexpr std::uint64_t no_arc = ~std::uint64_t{0};

void require_layer_names(const std::vector<std::string>& names) {
    require(names.size() <= max_layers, "a graph can have at most ", max_layers, " layers, got ",
            names.size());
    require(!names.empty() && std::ranges::count(names, "") == 0 &&
                std::set(names.begin(), names.end()).size() == names.size(),
            "each layer must have a name of its own");
}

LayerSet bit_of(std::size_t layer) { return LayerSet{1} << layer; }

// Calls visit(arc, the arc back) for each edge. In a directed graph they are the same.
template <class Visit>
void for_each_edge(const Graph& graph, const Visit& visit) {
    auto n_met = Buffer<Node>::zeros(graph.n_nodes());
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        for (const Node& v : graph.neighbours(u)) {
            checkpoint_at(graph.arc_number(&v));
            if (graph.names_edge(u, v)) {
                const Node* back = graph.is_directed() ? &v : &graph.neighbours(v)[n_met[v]++];
                visit(graph.arc_number(&v), graph.arc_number(back));
            }
        }
    }
}

// The layers that each edge is stated in, and its weight in each.
class StatedWeights {
public:
    StatedWeights(const Graph& graph, const LayerStatements& stated)
        : sets_(Buffer<LayerSet>::zeros(graph.n_arcs())), first_(graph.n_arcs()) {
        Buffer<std::uint64_t> arcs(stated.pairs.size());
        for (std::size_t i = 0; i < arcs.size(); ++i) {
            checkpoint_at(i);
            const auto [u, v] = stated.pairs[i];
            require(stated.layers[i] < stated.names.size() && std::max(u, v) < graph.n_nodes(),
                    "pair ", i, " names a layer or a node that the graph lacks");
            const Node* arc = graph.names_edge(u, v) ? graph.find_arc(u, v) : graph.find_arc(v, u);
            arcs[i] = arc == nullptr ? no_arc : graph.arc_number(arc);
            if (arc != nullptr) {
                sets_[arcs[i]] |= bit_of(stated.layers[i]);
            }
        }
        std::uint64_t n_ties = 0;
        for (std::size_t arc = 0; arc < sets_.size(); ++arc) {
            first_[arc] = std::exchange(n_ties, n_ties + std::popcount(sets_[arc]));
        }
        weights_ = Buffer<double>::zeros(n_ties);
        if (!stated.weights) {
            std::ranges::fill(weights_, 1);
            return;
        }
        auto n_stated = Buffer<std::uint32_t>::zeros(n_ties);
        for (std::size_t i = 0; i < arcs.size(); ++i) {
            checkpoint_at(i);
            const double weight = (*stated.weights)[i] + 0.0;
            require_weight(weight);
            if (arcs[i] != no_arc) {
                const std::uint64_t tie = place_of(arcs[i], stated.layers[i]);
                merge_weight(weights_[tie], weight, ++n_stated[tie], stated.combine);
            }
        }
    }

    [[nodiscard]] std::uint64_t n_ties() const { return weights_.size(); }
    [[nodiscard]] LayerSet layers_of(std::uint64_t arc) const { return sets_[arc]; }
    [[nodiscard]] double weight(std::uint64_t arc, std::size_t layer) const {
        return weights_[place_of(arc, layer)];
    }

private:
    [[nodiscard]] std::uint64_t place_of(std::uint64_t arc, std::size_t layer) const {
        return first_[arc] + std::popcount(sets_[arc] & (bit_of(layer) - 1));
    }

    Buffer<LayerSet> sets_;
    Buffer<std::uint64_t> first_;
    Buffer<double> weights_;
};

// The number of a mix, which is added to the layers if it is new.
std::uint32_t number_of_mix(const std::vector<double>& mix, Layers& layers,
                            std::map<std::vector<double>, std::uint32_t>& known) {
    if (!is_in_several(mix)) {
        return static_cast<std::uint32_t>(std::ranges::max_element(mix) - mix.begin());
    }
    const auto [found, is_new] =
        known.try_emplace(mix, static_cast<std::uint32_t>(layers.mixes.size() / mix.size()));
    if (is_new) {
        if (known.size() % 65536 == 0) {
            require_memory(static_cast<double>(known.size() * (24 * mix.size() + 96)),
                           "keeping the weights of each pair in its layers");
        }
        layers.mixes.insert(layers.mixes.end(), mix.begin(), mix.end());
    }
    return found->second;
}

}  // namespace

Layers separate_layers(std::vector<std::string> names, std::uint64_t n_arcs) {
    require_layer_names(names);
    const std::size_t n = names.size();
    Layers layers{std::move(names), std::vector<double>(n * n), Buffer<std::uint32_t>(n_arcs)};
    layers.mix_of_arc.reserve(1);
    for (std::size_t i = 0; i < n; ++i) {
        layers.mixes[i * n + i] = 1;
    }
    return layers;
}

void add_layers(SimplifiedGraph& built, LayerStatements stated) {
    const Graph& graph = built.graph;
    require(!graph.is_complete(), "the implicit complete graph cannot have layers");
    require(stated.layers.size() == stated.pairs.size(),
            "layers must have one entry for each of the ", stated.pairs.size(), " pairs, got ",
            stated.layers.size());
    if (stated.weights) {
        require_one_weight_each(stated.pairs.size(), stated.weights->size());
    }
    Layers layers = separate_layers(stated.names, graph.n_arcs());
    const StatedWeights ties(graph, stated);

    Buffer<double> totals(graph.n_arcs());
    std::map<std::vector<double>, std::uint32_t> known;
    std::vector<double> mix(layers.names.size());
    for_each_edge(graph, [&](std::uint64_t arc, std::uint64_t back) {
        const LayerSet set = ties.layers_of(arc);
        require(set != 0, "an edge of the graph is in no layer");
        auto number = static_cast<std::uint32_t>(std::countr_zero(set));
        double total = ties.weight(arc, number);
        if (!std::has_single_bit(set)) {
            for (std::size_t layer = 0; layer < mix.size(); ++layer) {
                mix[layer] = (set & bit_of(layer)) != 0 ? ties.weight(arc, layer) : 0;
            }
            total = std::accumulate(mix.begin(), mix.end(), 0.0);
            require_weight(total);
            for (std::size_t layer = 0; total == 0 && layer < mix.size(); ++layer) {
                mix[layer] = static_cast<double>(set >> layer & 1U);
            }
            number = number_of_mix(mix, layers, known);
        }
        totals[arc] = totals[back] = total;
        layers.mix_of_arc[arc] = layers.mix_of_arc[back] = number;
    });
    const std::uint64_t n_further = ties.n_ties() - graph.n_edges();
    built.dropped.repeats -= std::min(n_further, built.dropped.repeats);
    built.graph = (stated.weights || n_further > 0 ? graph.with_weights(std::move(totals)) : graph)
                      .with_layers(std::move(layers));
}

Layers with_equal_shares(const Layers& layers) {
    Layers shared = separate_layers(layers.names, layers.mix_of_arc.size());
    std::map<std::vector<double>, std::uint32_t> known;
    std::vector<std::uint32_t> numbers;
    std::vector<double> mix(layers.names.size());
    for (std::size_t first = 0; first < layers.mixes.size(); first += mix.size()) {
        const auto old = std::span(layers.mixes).subspan(first, mix.size());
        auto n_left = std::ranges::count_if(old, [](double weight) { return weight > 0; });
        const double share = 1 / static_cast<double>(n_left);
        double given = 0;
        for (std::size_t layer = 0; layer < mix.size(); ++layer) {
            mix[layer] = 0;
            if (old[layer] > 0) {  // the last takes the rest, so that the sum is exactly 1
                mix[layer] = --n_left == 0 ? 1 - given : share;
                given += share;
            }
        }
        numbers.push_back(number_of_mix(mix, shared, known));
    }
    std::ranges::transform(layers.mix_of_arc, shared.mix_of_arc.begin(),
                           [&](std::uint32_t number) { return numbers[number]; });
    return shared;
}

void require_fitting_layers(const Graph& graph, const Layers& layers) {
    require_layer_names(layers.names);
    const std::size_t width = layers.names.size();
    require(!graph.is_complete() && layers.mix_of_arc.size() == graph.n_arcs() &&
                layers.mixes.size() % width == 0,
            "there must be one mix of layers for each neighbour");
    std::ranges::for_each(layers.mixes, require_weight);
    std::vector<double> sums;  // of the mixes of several layers, and 0 for the others
    for (std::size_t first = 0; first < layers.mixes.size(); first += width) {
        const auto mix = std::span(layers.mixes).subspan(first, width);
        const double sum = std::accumulate(mix.begin(), mix.end(), 0.0);
        require(is_in_several(mix) || sum == 1,
                "a mix of layers has neither one layer nor several");
        sums.push_back(is_in_several(mix) ? sum : 0);
    }
    const Node* entries = graph.adjacency().entries.data();
    for_each_edge(graph, [&](std::uint64_t arc, std::uint64_t back) {
        const std::uint32_t number = layers.mix_of_arc[arc];
        require(number < sums.size() && number == layers.mix_of_arc[back],
                "the layers of an edge are unknown, or differ at its two ends");
        const double weight = graph.weight(entries + arc);
        require(sums[number] == 0 || weight == 0 || sums[number] == weight,
                "the weight of an edge is not the sum over its layers");
    });
}

Ties ties_of(const Graph& graph) {
    require(graph.layers() != nullptr, "the graph has no layers");
    Ties ties;
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        checkpoint_at(u);
        for (const Node& v : graph.neighbours(u)) {
            if (graph.names_edge(u, v)) {
                for_each_layer(graph, &v, [&](LayerNumber layer, double weight) {
                    ties.pairs.push_back({u, v});
                    ties.layers.push_back(layer);
                    ties.weights.push_back(weight);
                });
            }
        }
    }
    return ties;
}

std::vector<std::uint64_t> layer_sizes(const Graph& graph) {
    const Layers* layers = graph.layers();
    if (layers == nullptr) {
        return {};
    }
    const std::size_t width = layers->names.size();
    std::vector<std::uint64_t> n_arcs(layers->mixes.size() / width);
    for (const std::uint32_t number : layers->mix_of_arc) {
        ++n_arcs[number];
    }
    std::vector<std::uint64_t> sizes(width);
    for (std::size_t i = 0; i < layers->mixes.size(); ++i) {
        sizes[i % width] +=
            layers->mixes[i] > 0 ? n_arcs[i / width] / (graph.is_directed() ? 1 : 2) : 0;
    }
    return sizes;
}

}  // namespace epinet

// Giving a graph its layers, and taking it apart into them again.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "epinet/graph/graph.hpp"
#include "epinet/graph/weights.hpp"

namespace epinet {

using LayerNumber = std::uint8_t;

struct LayerStatements {
    std::vector<std::string> names;
    std::span<const Edge> pairs;
    std::span<const LayerNumber> layers;  // one for each pair
    std::optional<std::span<const double>> weights{};
    Combine combine = Combine::same;  // for repeats within one layer
};

// Gives a graph the layers and weights of the statements that it was built from, and stops counting
// a pair's further layers as repeats. Without weights each layer of a pair counts 1, and the graph
// stays unweighted if no pair is in two. A pair is not in a layer where its weight is 0, unless it
// is 0 in all of them, so every mix has a positive sum.
void add_layers(SimplifiedGraph& built, LayerStatements stated);

// Mix i is then layer i alone, and mix_of_arc is left to fill.
Layers separate_layers(std::vector<std::string> names, std::uint64_t n_arcs);

// For a graph that loses its weights: the layers of a pair get equal parts of 1.
Layers with_equal_shares(const Layers& layers);

// Throws std::invalid_argument unless layers from outside fit the graph. Linear time.
void require_fitting_layers(const Graph& graph, const Layers& layers);

// Each edge once for each of its layers, in the order of Graph::edges.
struct Ties {
    Buffer<Edge> pairs;
    Buffer<LayerNumber> layers;
    Buffer<double> weights;
};

Ties ties_of(const Graph& graph);

// The number of edges in each layer.
std::vector<std::uint64_t> layer_sizes(const Graph& graph);

// Calls visit(layer, the edge's weight there) for each layer of an arc.
template <class Visit>
void for_each_layer(const Graph& graph, const Node* arc, const Visit& visit) {
    const std::span<const double> mix = graph.layers()->mix(graph.arc_number(arc));
    const double total = graph.weight(arc);
    const bool is_shared = total > 0 && is_in_several(mix);
    for (std::size_t layer = 0; layer < mix.size(); ++layer) {
        if (mix[layer] > 0) {
            visit(static_cast<LayerNumber>(layer), is_shared ? mix[layer] : total);
        }
    }
}

}  // namespace epinet

// How transmission stands between one change and the next. Each person has a factor in each layer,
// and a change sets those that it names. A contact takes the lower of its two people's factors.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "epinet/engines/interventions.hpp"

namespace epinet {

class Phase {
public:
    // `factors` has one entry for all layers, or one for each of the graph's.
    Phase(Graph graph, std::vector<PerNode<double>> factors);

    [[nodiscard]] const Graph& graph() const { return graph_; }
    // The greatest on any contact.
    [[nodiscard]] double factor() const { return factor_; }
    [[nodiscard]] bool is_uniform() const { return factors_.empty(); }
    [[nodiscard]] bool acts_like(const Phase& other) const;

    // The arc's factor over the greatest, counting its weight in the `open` layers alone.
    [[nodiscard]] double share_on(const Node* arc, Node source, Node target,
                                  LayerSet open = all_layers) const;

private:
    Graph graph_;
    double factor_ = 0;
    std::vector<PerNode<double>> factors_;  // empty if all are the same
};

// The first is before any change.
std::vector<Phase> phases_of(const Graph& graph, std::span<const Change> changes);

// All layers if there are no names.
LayerSet layers_called(std::span<const std::string> names, const Graph& graph);
// Every graph must have layers, and each name must be a layer of one of them.
void require_layers(std::span<const std::string> names, std::span<const Phase> phases,
                    std::string_view what);

}  // namespace epinet

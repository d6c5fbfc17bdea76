#include "epinet/engines/phases.hpp"

#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet {
namespace {

bool are_equal(const PerNode<double>& a, const PerNode<double>& b, Node n_nodes) {
    const Node count = a.values().size() == 1 && b.values().size() == 1 ? 1 : n_nodes;
    for (Node v = 0; v < count; ++v) {
        if (a[v] != b[v]) {
            return false;
        }
    }
    return true;
}

PerNode<double> rescaled(const PerNode<double>& before, const Scaling& scaling, Node n_nodes) {
    require(scaling.factor.fits(n_nodes), "a change needs a factor for each node");
    if (scaling.among.empty()) {
        return scaling.factor;
    }
    std::vector<double> values = before.values();
    auto kinds = std::make_shared<std::vector<std::uint32_t>>(n_nodes);
    for (Node v = 0; v < n_nodes; ++v) {
        (*kinds)[v] = before.kind_of(v);
    }
    for (const Node v : scaling.among) {
        require(v < n_nodes, "a change names node ", v, ", outside a graph of ", n_nodes, " nodes");
        (*kinds)[v] = static_cast<std::uint32_t>(values.size()) + scaling.factor.kind_of(v);
    }
    values.insert(values.end(), scaling.factor.values().begin(), scaling.factor.values().end());
    return {std::move(values), std::move(kinds)};
}

// The factors by the name of their layer. Those of the other layers go by the empty name.
class Dials {
public:
    void apply(const Change& change, Node n_nodes) {
        if (change.factor) {
            by_layer_ = {{"", *change.factor}};
        }
        for (const Scaling& scaling : change.scalings) {
            by_layer_.try_emplace(scaling.layer, by_layer_.at(""));
            for (auto& [layer, factors] : by_layer_) {
                if (scaling.layer.empty() || scaling.layer == layer) {
                    factors = rescaled(factors, scaling, n_nodes);
                }
            }
        }
    }

    [[nodiscard]] Phase on(const Graph& graph) const {
        if (by_layer_.size() == 1) {
            return {graph, {by_layer_.at("")}};
        }
        require(graph.layers() != nullptr, "a change has a factor for the layer '",
                by_layer_.rbegin()->first, "', but the network has no layers");
        std::vector<PerNode<double>> factors;
        for (const std::string& layer : graph.layers()->names) {
            factors.push_back(by_layer_.at(by_layer_.contains(layer) ? layer : ""));
        }
        return {graph, std::move(factors)};
    }

private:
    std::map<std::string, PerNode<double>> by_layer_{{"", 1.0}};
};

}  // namespace

Phase::Phase(Graph graph, std::vector<PerNode<double>> factors)
    : graph_(std::move(graph)), factors_(std::move(factors)) {
    const auto all_equal = [&](const PerNode<double>& first) {
        return std::ranges::all_of(
            factors_, [&](const auto& other) { return are_equal(first, other, graph_.n_nodes()); });
    };
    for (const PerNode<double>& one : factors_) {
        for (Node v = 0; v < (one.values().size() == 1 ? 1 : graph_.n_nodes()); ++v) {
            factor_ = std::max(factor_, one[v]);
        }
    }
    if (all_equal(factor_)) {
        factors_.clear();
    } else if (all_equal(factors_[0])) {
        factors_.erase(factors_.begin() + 1, factors_.end());
    }
}

bool Phase::acts_like(const Phase& other) const {
    return factor_ == other.factor_ && graph_.shares_storage_with(other.graph_) &&
           std::ranges::equal(factors_, other.factors_, [&](const auto& a, const auto& b) {
               return are_equal(a, b, graph_.n_nodes());
           });
}

double Phase::share_on(const Node* arc, Node source, Node target, LayerSet open) const {
    const auto in_layer = [&](std::size_t layer) {
        if (is_uniform()) {
            return 1.0;
        }
        const PerNode<double>& factors = factors_[factors_.size() == 1 ? 0 : layer];
        return std::min(factors[source], factors[target]) / factor_;
    };
    if (open == 0 || (open == all_layers && factors_.size() <= 1)) {
        return open == 0 ? 0 : in_layer(0);
    }
    const std::span<const double> mix = graph_.layers()->mix(graph_.arc_number(arc));
    double whole = 0;
    double scaled = 0;
    for (std::size_t layer = 0; layer < mix.size(); ++layer) {
        whole += mix[layer];
        scaled += mix[layer] > 0 && (open >> layer & 1) != 0 ? mix[layer] * in_layer(layer) : 0;
    }
    return scaled > 0 ? scaled / whole : 0;
}

std::vector<Phase> phases_of(const Graph& graph, std::span<const Change> changes) {
    Dials dials;
    std::vector<Phase> phases{dials.on(graph)};
    for (const Change& change : changes) {
        const Graph next = change.graph.value_or(phases.back().graph());
        require(next.n_nodes() == graph.n_nodes(), "the graph of a change must have the same ",
                graph.n_nodes(), " nodes as the first, got ", next.n_nodes());
        dials.apply(change, graph.n_nodes());
        phases.push_back(dials.on(next));
    }
    for (std::size_t i = 0; i < changes.size(); ++i) {
        for (const Scaling& scaling : changes[i].scalings) {
            if (!scaling.layer.empty()) {
                require_layers({&scaling.layer, 1}, std::span(phases).subspan(i + 1, 1),
                               "a change");
            }
        }
    }
    return phases;
}

LayerSet layers_called(std::span<const std::string> names, const Graph& graph) {
    if (names.empty()) {
        return all_layers;
    }
    LayerSet set = 0;
    const std::vector<std::string>& known = graph.layers()->names;
    for (std::size_t layer = 0; layer < known.size(); ++layer) {
        set |= std::ranges::find(names, known[layer]) == names.end() ? 0 : LayerSet{1} << layer;
    }
    return set;
}

void require_layers(std::span<const std::string> names, std::span<const Phase> phases,
                    std::string_view what) {
    for (const std::string& name : names) {
        bool is_known = false;
        for (const Phase& phase : phases) {
            require(phase.graph().layers() != nullptr, what, " names the layer '", name,
                    "', but the network has no layers");
            is_known |= layers_called({&name, 1}, phase.graph()) != 0;
        }
        require(is_known, what, " names the layer '", name, "', but the network's layers are ",
                in_words(phases[0].graph().layers()->names, "and"));
    }
}

}  // namespace epinet

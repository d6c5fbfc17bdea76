// From a model to its transmissibility and R0, and from R0 back to tau.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "epinet/engines/model.hpp"
#include "epinet/graph/graph.hpp"

namespace epinet {

// The hazard on one edge over a whole infectious period, with its probability.
struct Exposure {
    double hazard;
    double probability;
};

class PathExposure;

// In continuous time, and the same for everyone. Exact for a table of periods, and otherwise an
// adaptive quadrature rule.
std::vector<Exposure> exposure_law(const Model& model);

// The chance that an edge transmits before its case recovers, given a factor on its hazard.
class Transmissibility {
public:
    explicit Transmissibility(const Model& model);
    // The mean over people, if the disease differs between them.
    double operator()(double factor);
    double of_node(Node v, double factor);
    [[nodiscard]] bool differs_between_people() const { return !kind_shares_.empty(); }

private:
    struct Known {
        double factor = 0;
        double chance = 0;
    };

    double of_kind(std::size_t kind, double factor);
    double at_knot(int knot);

    Model model_;
    std::vector<Exposure> law_;  // empty if there is a formula
    // It is smooth in the log of the factor, so a few knots serve millions of weights.
    std::map<int, double> knots_;

    // With a table of states.
    std::shared_ptr<PathExposure> paths_;
    std::vector<double> kind_shares_;
    std::vector<Known> latest_;  // by kind
};

// Mean offspring early in an outbreak, with loops in the graph ignored. Without weights or
// directions, these are T <k> and T <k(k-1)> / <k>. Timed contacts are averaged over time.
struct Reproduction {
    double of_index_case;  // drawn uniformly
    double of_next_generation;
};

Reproduction reproduction(const Graph& graph, const Model& model);

// The rate of transmission that gives the second of those the value `r0`. The model's own is
// unused.
double tau_for_r0(double r0, const Model& model, const Graph& graph);
double tau_for_r0(double r0, const Delay& infectious_period, const Graph& graph);
// And the first, for an index case drawn from the nodes that have a neighbour.
double tau_for_index_r0(double r0, const Model& model, const Graph& graph);
double tau_for_index_r0(double r0, const Delay& infectious_period, const Graph& graph);

}  // namespace epinet

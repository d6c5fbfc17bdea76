// The generation sizes of many runs, added up as they finish. Each run starts from a random node
// that has a neighbour, and those that die out count too. The sums are kept in batches, so that
// anything computed from them can be given a standard error.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "epinet/engines/ensemble.hpp"

namespace epinet {

// Each array is batches by generations, row-major. Run k belongs to batch k % n_batches.
struct GenerationTotals {
    std::size_t n_generations = 0;
    std::vector<double> cases;
    // Each case counts as many times as its outbreak has cases so far, half of its own generation
    // included. Over all generations, an outbreak of size s adds s * s / 2.
    std::vector<double> cases_by_outbreak_size;
};

// Stopping a run by its size would bias the means, so all stop at one generation, `depth`.
GenerationTotals generation_totals(const Graph& graph, const Model& model, std::uint64_t seed,
                                   std::size_t depth, Runs runs, std::uint64_t n_batches);

// The work on one case of a late generation, where 1 is that on a sparse graph.
double cost_of_a_case(const Graph& graph, const Model& model);

struct Depth {
    std::size_t generation;
    double cases_per_run;
};

// From trial runs: how far to follow outbreaks so that those that grow get some thousands of cases.
Depth choose_depth(const Graph& graph, const Model& model, std::uint64_t seed, int threads);

// Whether outbreaks fail to grow, given one batch of totals and the number of nodes with an edge.
bool dies_out(std::span<const double> cases, std::span<const double> cases_by_outbreak_size,
              double n_nodes);

}  // namespace epinet

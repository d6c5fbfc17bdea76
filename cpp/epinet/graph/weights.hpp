#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "epinet/graph/graph.hpp"

namespace epinet {

// What to do when an edge is stated more than once.
enum class Combine : std::uint8_t { same, sum, max, mean };

Combine parse_combine(std::string_view name);

// Takes the statement number `n_stated`, counted from 1, into `value`, which starts at 0.
void merge_weight(double& value, double weight, std::uint32_t n_stated, Combine combine);

void require_one_weight_each(std::size_t n_pairs, std::size_t n_weights);

// Gives the graph the weights of the statements that it was built from. Statements that did not
// become an edge are passed over. Weights are finite and 0 or more.
Graph weigh(const Graph& graph, std::span<const Edge> statements, std::span<const double> weights,
            Combine combine);

// In the order of Graph::edges.
Buffer<double> edge_weights(const Graph& graph);

}  // namespace epinet

// R0 as outbreaks on one particular graph show it, where reproduction.hpp has the formulas of a
// large random graph. These simulate with a seed of their own, so they always give the same.
// Timed contacts are played in a loop, from a random start.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "epinet/engines/model.hpp"
#include "epinet/graph/graph.hpp"

namespace epinet {

// What a given R0 is taken to be. R[k] is the mean size of generation k + 1 over that of generation
// k, in outbreaks that start from a random node with a neighbour.
enum class R0Method : std::uint8_t {
    degrees,  // R[1] if the graph had no short loops
    index,    // R[0]
    realized  // R[1], to about 0.5%
};

R0Method parse_r0_method(std::string_view name);

struct RateForR0 {
    double tau;
    std::string caution;  // empty, unless that R0 misleads on this graph
};

// The model's own rate is unused.
RateForR0 rate_for_r0(double r0, R0Method method, const Model& model, const Graph& graph);

struct R0Check {
    double realized;  // R[1]; NaN if the index cases infect nobody
    double error;
    bool dies_out;
    // In sentences, which are empty if outbreaks do what the nominal R0 suggests.
    std::string fact{};
    std::string advice{};  // the same for any R0
};

// Of a model that was made from `r0`.
R0Check check_r0(double r0, R0Method method, const Model& model, const Graph& given);

}  // namespace epinet

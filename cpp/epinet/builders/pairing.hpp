// Joining stubs at random into a simple graph without changing any degree.
#pragma once

#include <functional>

#include "epinet/graph/graph.hpp"
#include "epinet/random/keyed.hpp"

namespace epinet {

// A graph under construction. Every row has its final length, and starts with the neighbours that
// stay, in order. The ends of the loose edges are to fill the rest.
struct OpenGraph {
    Rows rows;
    Buffer<Node> n_filled;
    Buffer<Edge> loose;
};

// Pairs the loose ends uniformly at random, then removes each loop and repeat by swapping ends with
// a random loose edge. When few simple graphs have these degrees, that may not finish in linear
// time. It then calls `simple_start`, whose loose edges must be valid as they are, and mixes those
// by many random swaps.
Graph pair_at_random(OpenGraph open, const std::function<OpenGraph()>& simple_start, Key key);

}  // namespace epinet

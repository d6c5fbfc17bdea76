#pragma once

#include <cstdint>

#include "epinet/graph/graph.hpp"

namespace epinet {

inline constexpr const char* layers_dropped =
    "layers dropped, since the new contacts belong to none";

// Breaks each edge with probability p and pairs the loose stubs at random, keeping every degree
// (Kresge and Petruzelli 2021). Under one seed, a larger p breaks the same edges and more.
Graph rewire(const Graph& graph, double p, std::uint64_t seed);

}  // namespace epinet

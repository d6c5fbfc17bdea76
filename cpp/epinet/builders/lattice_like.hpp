// The lattice-like graph of Kresge and Petruzelli (2021).
#pragma once

#include <cstdint>
#include <span>

#include "epinet/builders/built_graph.hpp"

namespace epinet {

// Uniform in the unit square.
Buffer<Point> random_positions(std::uint64_t n, std::uint64_t seed);

// Nodes, in index order, each link to their nearest nodes that still have a free stub and are not
// yet neighbours. Ties go to the lower index, and the plane does not wrap. The last few stubs find
// no partner. Takes O(edges log nodes).
BuiltGraph lattice_like(std::span<const Node> degrees, Buffer<Point> positions);

}  // namespace epinet

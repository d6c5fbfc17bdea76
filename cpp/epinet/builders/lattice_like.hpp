// The lattice-like graph of Kresge and Petruzelli (2021).
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "epinet/builders/built_graph.hpp"

namespace epinet {

// Uniform in the unit square.
Buffer<Point> random_positions(std::uint64_t n, std::uint64_t seed);

enum class LinkOrder : std::uint8_t {
    // Nodes, in index order, each link to their nearest nodes that still have a free stub and are
    // not yet neighbours.
    by_index,
    // Of all pairs in which both nodes have a free stub, the closest is linked next.
    closest_first,
};

// "index" or "closest".
LinkOrder parse_link_order(std::string_view name);

// Ties go to the lower index, and the plane does not wrap. The last few stubs find no partner.
// Takes O(edges log nodes).
BuiltGraph lattice_like(std::span<const Node> degrees, Buffer<Point> positions,
                        LinkOrder order = LinkOrder::by_index);

}  // namespace epinet

// Which degree sequences a simple graph can have, and one graph that has them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "epinet/graph/graph.hpp"

namespace epinet {

std::uint64_t degree_sum(std::span<const Node> degrees);

// Why no simple graph has these degrees, or nothing if one does (Erdős-Gallai). Linear time.
std::optional<std::string> why_impossible(std::span<const Node> degrees);

// The edges of the Havel-Hakimi graph, for degrees that are possible.
Buffer<Edge> havel_hakimi(std::span<const Node> degrees);

}  // namespace epinet

#pragma once

#include <vector>

#include "epinet/graph/graph.hpp"

namespace epinet {

// The sizes of the connected components, largest first, with directions ignored. Linear time.
std::vector<Node> component_sizes(const Graph& graph);

}  // namespace epinet

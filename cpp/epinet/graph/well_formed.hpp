// The checks that stand between arrays from outside and the engines, which check nothing.
#pragma once

#include "epinet/graph/graph.hpp"

namespace epinet {

void require_weight(double weight);

// Throws std::invalid_argument unless the arrays are a simple graph with sorted rows. Linear time.
void require_well_formed(const Adjacency& arrays);

}  // namespace epinet

// A factor for each of some nodes, from a table with a column of labels. Titles, totals and
// footnotes are passed over, but never a row that names a node.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "epinet/graph/rows.hpp"

namespace epinet {

// no_node if no node has this label.
using FindNode = std::function<Node(std::string_view label)>;

// Nodes that the text leaves out have 1. Of several columns of numbers, the one called `name` or
// "factor" is meant.
std::vector<double> parse_node_factors(std::string_view text, std::string_view name, Node n_nodes,
                                       const FindNode& find_node);

}  // namespace epinet

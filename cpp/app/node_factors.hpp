#pragma once

#include <string>
#include <vector>

#include "epinet/io/edge_list_parser.hpp"

namespace epinet::app {

// From a file of rows with a label and a number. Nodes that it leaves out have 1.
std::vector<double> read_node_factors(const std::string& path, const ParsedGraph& loaded);

}  // namespace epinet::app

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/engines/groups.hpp"
#include "epinet/graph/playback.hpp"
#include "epinet/io/edge_list_parser.hpp"

namespace epinet::app {

bool is_spec(const std::string& source);

// From a file, from "-" for standard input, or from a spec, whose graph has no labels.
ParsedGraph load_graph(const std::string& source, const ReadOptions& options, std::uint64_t seed);

// `start` is empty, a time, a date or "random".
Graph played_from(const ParsedTimes& times, const std::string& start, Playback playback);

// no_node if there is none.
Node find_node(const ParsedGraph& loaded, std::string_view label);

// Integer labels may come several to a text, with commas. `flag` is for the error message.
std::vector<Node> find_nodes(const ParsedGraph& loaded, std::span<const std::string> labels,
                             const char* flag);

// From a file of rows with a label and a number. Nodes that it leaves out have 1.
std::vector<double> read_node_factors(const std::string& path, std::string_view name,
                                      const ParsedGraph& loaded);

// `other` came from `source`.
void require_same_nodes(const ParsedGraph& loaded, const ParsedGraph& other,
                        const std::string& source);

// The graph must outlive them.
People people_of(const ParsedGraph& loaded);

}  // namespace epinet::app

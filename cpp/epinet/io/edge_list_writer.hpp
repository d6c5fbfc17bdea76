// The edge list that epinet writes. Any tool reads it as two columns with comments:
//
//   # epinetcore edge list, format 1: 2 edges, integer ids, separated by tabs
//   # isolated: 7
//   1	2
//   2	3
//
// The first line goes on with ", directed" if each edge leads from the first column to the second,
// and with ", with weights" if those are a third column.
// With commas, a label that a spreadsheet would run, or that starts with an apostrophe, gets a
// leading apostrophe.
// From the comments, the parser also gets the isolated nodes back and notices a cut-off file.
//
// A graph with layers or attributes has format 2. The first line then counts rows, and ends in
// ", with layers" if the last column names them. These comments come next, with the same separator:
//
//   # layers:	home	work
//   # attributes:	age	job
//   # kinds:	integer	text
//   # node:	1	34	nurse
//
// In these cells and in the column of layers, a line break or a backslash is written as in C.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "epinet/graph/attributes.hpp"
#include "epinet/graph/graph.hpp"
#include "epinet/io/node_ids.hpp"

namespace epinet {

inline constexpr std::string_view isolated_node_prefix = "# isolated: ";
inline constexpr std::string_view own_layers_key = "# layers:";
inline constexpr std::string_view own_attributes_key = "# attributes:";
inline constexpr std::string_view own_kinds_key = "# kinds:";
inline constexpr std::string_view own_node_key = "# node:";

struct OwnBanner {
    std::uint64_t n_edges;
    bool text_ids;
    char separator;
    bool weighted;
    bool directed;
    bool layered;
};

// Nothing if `comment` is not the first line of such a file.
std::optional<OwnBanner> read_own_banner(std::uint64_t line, std::string_view comment);

// What such a cell stands for.
std::string own_cell(std::string_view cell, char separator);

// Hands the text to `sink` in pieces. With empty `labels`, the ids are the node indices.
// `separator` is a tab or a comma.
void write_edge_list(const Graph& graph, const Labels& labels, char separator,
                     const std::function<void(std::string_view)>& sink,
                     std::span<const Attribute> attributes = {});

}  // namespace epinet

// A table with a row for each person: which row is its header, which column has the ids, and what
// the other columns say. Python's reader uses this too.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/graph/attributes.hpp"
#include "epinet/io/account.hpp"
#include "epinet/io/edge_list_parser.hpp"

namespace epinet {

struct NodeTableOptions {
    char separator = ',';
    Row names{};                   // of all the columns, in place of any header
    std::optional<bool> header{};  // whether the very first row is one, if that is known
};

struct NodeTable {
    Row names;  // one for each column, and blank where it is left out
    std::size_t id_column = 0;
    std::vector<std::size_t> body;     // the places of the rows that are used
    std::vector<std::size_t> repeats;  // and of those that say the same again
    std::vector<std::string> ids;      // this and the codes follow `body`
    std::vector<Attribute> attributes;
    std::vector<std::string> notes;
};

// `linked` are the ids of the network, which must all be there. No row may be empty.
NodeTable read_node_table(std::span<const ShownRow> rows, std::span<const std::string> linked,
                          const NodeTableOptions& options);

// Adds the people of the table in `text` who have no contacts, and everyone's attributes.
void add_node_table(ParsedGraph& parsed, std::string_view text, const Row& names);

}  // namespace epinet

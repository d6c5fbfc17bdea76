// What became of each row and column of an edge list.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "epinet/io/fields.hpp"

namespace epinet {

struct ShownRow {
    std::uint64_t line;
    Row cells;
};

struct ColumnRole {
    std::string name;
    std::string role;  // or why it is not used
    bool is_used;
    std::string option;  // that changes this
};

struct LeftOut {
    std::string reason;
    std::string option;
    std::uint64_t count = 0;
    std::vector<std::uint64_t> first_lines{};
};

// Every row that is not blank is either used, or left out for one reason.
struct Account {
    std::string format;
    std::vector<ShownRow> first_rows;
    std::vector<ColumnRole> columns;
    std::uint64_t rows_used = 0;
    std::vector<LeftOut> left_out;
};

}  // namespace epinet

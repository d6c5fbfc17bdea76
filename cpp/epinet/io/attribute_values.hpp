// From the cells of a column to an attribute of the nodes. Python's readers use this too.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/graph/attributes.hpp"

namespace epinet {

// Holds numbers or truth values if every cell is one, each then in one spelling. Codes such as 007
// stay text. Blanks and NA are missing. `separator` is that of the table, which says what a comma
// in a number is likely to be.
Attribute attribute_from_cells(std::string name, std::span<const std::string_view> cells,
                               char separator, std::vector<std::string>& notes);

std::string_view name_of(ValueKind kind);
ValueKind parse_value_kind(std::string_view name);

// Whether a value is spelt as that kind is.
bool is_of_kind(std::string_view value, ValueKind kind);

// Blank, or what a program writes for a missing value. A word such as none may well be a value.
bool is_blank_text(std::string_view cell);

}  // namespace epinet

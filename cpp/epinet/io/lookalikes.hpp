// Files that would parse as an edge list and give the wrong graph. Each check throws ParseError.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "epinet/io/layout.hpp"

namespace epinet {

using Row = std::vector<std::string>;
using Table = std::vector<Row>;

void refuse_other_formats(std::span<const NumberedLine> rows);

void refuse_matrix(const Table& body);

// A first column of times or row numbers, with the ids in the next two.
void refuse_leading_non_id(const Table& body);

// Whether the column runs 0, 1, 2, ... or 1, 2, 3, ...
bool counts_rows(const Table& body, std::size_t column);

}  // namespace epinet

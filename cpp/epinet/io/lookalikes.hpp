// Files that would parse as an edge list and give the wrong graph. To refuse is to throw
// ParseError.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "epinet/io/layout.hpp"

namespace epinet {

using Table = std::vector<Row>;

void refuse_other_formats(std::span<const NumberedLine> rows);

void refuse_matrix(const Table& body);

// Whether these are clearly rows of "t i j". Throws if they only may be.
bool starts_with_times(const Table& body);

// Whether a line at the end of a file is a total or a footnote, given the row before it.
bool is_footnote(std::string_view line, std::string_view last_row);

// Whether the column runs 0, 1, 2, ... or 1, 2, 3, ...
bool counts_rows(const Table& body, std::size_t column);

}  // namespace epinet

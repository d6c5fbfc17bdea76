// Lines among and below the edges that are not edges, and edges that look like such lines.
#pragma once

#include <string_view>
#include <vector>

#include "epinet/io/layout.hpp"

namespace epinet {

// Whether a line would be a total or a footnote at the end of a file, given a row of the body.
bool is_footnote(std::string_view line, std::string_view body_row);

// A comment with no space after its mark, like "#flu,cough".
bool may_start_with_label(std::string_view comment);

// Whether ids start with the mark of a comment. If so, moves the `comments` that are edges into
// `rows`.
bool take_marked_labels(std::vector<NumberedLine>& rows, std::vector<NumberedLine>& comments);

}  // namespace epinet

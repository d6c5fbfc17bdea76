// What stands above the edges: titles, the header, descriptions of the columns, or their sizes.
#pragma once

#include <span>

#include "epinet/io/layout.hpp"

namespace epinet {

// Sets the separator, the header and the width. Returns the rows of the body, without repeated
// headers.
Table take_heading(Layout& layout, std::span<const NumberedLine> rows, const Preamble& preamble,
                   const ReadOptions& options);

}  // namespace epinet

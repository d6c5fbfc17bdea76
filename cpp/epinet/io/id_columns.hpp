// Which columns of a table hold the two people. Names and values must agree, and where another
// choice is about as likely, the error names the option that settles it.
#pragma once

#include <cstddef>
#include <string>

#include "epinet/io/layout.hpp"

namespace epinet {

// By its name in the header, or its position from 0.
std::size_t chosen_column(const std::string& choice, const Row& header);
// Several of those may be joined by +.
Columns chosen_parts(const std::string& choice, const Row& header);

// Also finds the start and the end of contacts, and whether the table has two modes.
void choose_id_columns(Layout& layout, const Sample& sample, const Preamble& preamble,
                       const ReadOptions& options);

}  // namespace epinet

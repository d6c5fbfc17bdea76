// Rows that give a person and any number of partners: adjacency lists, SIF, and surveys with a
// column for each friend.
#pragma once

#include <span>

#include "epinet/io/layout.hpp"

namespace epinet {

// As in "Ann: Bo Cy".
bool all_open_with_colon(std::span<const NumberedLine> rows);

// By the options, the file's name, or marks that only such a list has. Otherwise `detect`.
Partners declared_partners(std::span<const NumberedLine> rows, const Preamble& preamble,
                           const ReadOptions& options);

// Returns whether the rows are such lists, and then sets their columns. Throws if they only may be.
bool settle_partner_lists(Layout& layout, const Sample& sample, const ReadOptions& options);

}  // namespace epinet

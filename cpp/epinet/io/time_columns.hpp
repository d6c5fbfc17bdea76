// Which columns of a list of contacts say when each one happens, and for how long.
#pragma once

#include "epinet/io/layout.hpp"

namespace epinet {

// Fills `layout.times`, and blanks those columns in the header and in `body`, so that they are not
// taken for people. Returns the options with the ids and the weights, if they were found on the
// way.
ReadOptions set_time_columns_aside(Layout& layout, Table& body, const Preamble& preamble,
                                   ReadOptions options);

// Once the ids are known. The sample has no times.
std::string weight_column_of_contacts(const Layout& layout, const Sample& sample);

}  // namespace epinet

// Which column of an edge list says where each pair meets.
#pragma once

#include <string_view>

#include "epinet/io/layout.hpp"

namespace epinet {

// Finds the column that the options name, and blanks it in `body` and renames it in the header, so
// that it is not taken for ids or weights.
void set_layer_column_aside(Layout& layout, Table& body, const ReadOptions& options);

// Once the ids and the weights are chosen.
void check_layer_column(const Layout& layout);
void find_likely_layer_column(Layout& layout, const Sample& sample);

// Such as setting or contact_type.
bool may_name_layers(std::string_view name);

}  // namespace epinet

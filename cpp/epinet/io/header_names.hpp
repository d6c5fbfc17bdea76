// The usual names of columns. They are compared in lower case, without spaces and punctuation.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

#include "epinet/io/fields.hpp"

namespace epinet {

std::optional<std::size_t> find_column(const Row& header, std::string_view name);

// Names such as source and target, or numbered ones such as node1 and node2.
std::optional<std::pair<std::size_t, std::size_t>> named_id_columns(const Row& header);
std::optional<std::size_t> named_weight_column(const Row& header);
std::optional<std::size_t> named_time_column(const Row& header);

}  // namespace epinet

// The usual names of columns, and the words that mark a total or a missing value. Python's readers
// use these too.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/io/fields.hpp"

namespace epinet {

// How names are compared: in lower case, without spaces and most punctuation.
std::string plain_name(std::string_view name);

const std::vector<std::string_view>& weight_names();
const std::vector<std::string_view>& node_id_names();
const std::vector<std::string_view>& marks_for_missing();

bool marks_missing_value(std::string_view cell);
bool names_a_total(std::string_view cell);

std::optional<std::size_t> find_column(const Row& header, std::string_view name);

std::optional<std::size_t> named_weight_column(const Row& header);
std::optional<std::size_t> named_time_column(const Row& header);

}  // namespace epinet

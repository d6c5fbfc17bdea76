// What a single cell of an edge list holds.
#pragma once

#include <optional>
#include <string_view>

namespace epinet {

// Blank, or what a program or a person writes for nobody. Nan and Na are names.
bool stands_for_nobody(std::string_view cell);

// A zero however it is written, or a word for no.
bool says_no_tie(std::string_view cell);

// A date or a time of day.
bool is_time(std::string_view cell);

// A number as it is, or the seconds in 08:30, 2021-05-03 or 2021-05-03 08:30:15.
std::optional<double> as_time(std::string_view cell);

// The value under `key` in a Python dict, as networkx writes the attributes of an edge.
std::optional<std::string_view> dict_entry(std::string_view dict, std::string_view key);

}  // namespace epinet

// As much of TOML as a disease needs, so that epinet-sim depends on no library: tables, dotted and
// quoted keys, one-line strings, numbers, arrays and inline tables.
#pragma once

#include <string_view>

#include "epinet/runtime/value.hpp"

namespace epinet::app {

// A fault's message starts with its line.
Value parse_toml(std::string_view text);

}  // namespace epinet::app

// The small pieces of syntax that graph specs, degree laws and command lines share.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace epinet {

// Lower case, without spaces, and with '-' for '_', so that either spelling of a name works.
std::string canonical_name(std::string_view text);

// Splits at the commas outside parentheses.
std::vector<std::string_view> split_arguments(std::string_view text);

// Both accept 1e6 and 1_000_000. `name` is for the error message.
double parse_real(std::string_view name, std::string_view text);
std::uint64_t parse_count(std::string_view name, std::string_view text);

// Numbers and START:STOP:STEP ranges, with commas between.
std::vector<double> parse_numbers(std::string_view name, std::string_view text);

}  // namespace epinet

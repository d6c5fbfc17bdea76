// Reading a decimal number to the nearest double, whatever the locale.
#pragma once

#include <charconv>
#include <cmath>
#include <optional>
#include <string_view>

namespace epinet {

// What read_decimal gives, for a library such as libc++ whose from_chars takes only integers.
std::optional<double> read_decimal_by_strtod(std::string_view text);

// Nothing unless all of the text is a finite number that does not underflow to 0. Neither a space
// nor a plus sign may lead it.
inline std::optional<double> read_decimal(std::string_view text) {
#ifdef __cpp_lib_to_chars
    double value = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error != std::errc() || stop != end || !std::isfinite(value)) {
        return std::nullopt;
    }
    return value;
#else
    return read_decimal_by_strtod(text);
#endif
}

}  // namespace epinet

// Argument checks whose messages state the broken constraint.
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

namespace epinet {

template <class... Parts>
std::string concat(const Parts&... parts) {
    std::ostringstream text;
    text.precision(15);
    (text << ... << parts);
    return text.str();
}

template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void reject(const Parts&... message) {
    throw std::invalid_argument(concat(message...));
}

template <class... Parts>
void require(bool holds, const Parts&... message) {
    if (!holds) [[unlikely]] {
        reject(message...);
    }
}

inline void require_probability(std::string_view name, double value) {
    require(value >= 0 && value <= 1, name, " must be between 0 and 1, got ", value);
}

}  // namespace epinet

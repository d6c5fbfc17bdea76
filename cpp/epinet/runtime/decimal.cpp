#include "epinet/runtime/decimal.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <string>

namespace epinet {
namespace {

// The digits on both sides of the point, read as one integer, times 10 to the power.
struct Decimal {
    std::string_view whole;
    std::string_view fraction;
    std::int64_t power = 0;
};

bool take_one_of(std::string_view& text, char one, char other) {
    const bool found = text.starts_with(one) || text.starts_with(other);
    text.remove_prefix(found ? 1 : 0);
    return found;
}

std::string_view take_digits(std::string_view& text) {
    const std::string_view digits(
        text.begin(), std::ranges::find_if(text, [](char c) { return c < '0' || c > '9'; }));
    text.remove_prefix(digits.size());
    return digits;
}

constexpr std::int64_t first_inexact_integer = (std::int64_t{1} << 53) + 1;

std::int64_t with_digits_appended(std::int64_t number, std::string_view digits) {
    for (const char digit : digits) {
        number = std::min(10 * number + (digit - '0'), first_inexact_integer);
    }
    return number;
}

std::optional<Decimal> split_decimal(std::string_view text) {
    Decimal decimal;
    decimal.whole = take_digits(text);
    if (text.starts_with('.')) {
        text.remove_prefix(1);
        decimal.fraction = take_digits(text);
    }
    if (take_one_of(text, 'e', 'E')) {
        const int sign = text.starts_with('-') ? -1 : 1;
        take_one_of(text, '-', '+');
        const std::string_view exponent = take_digits(text);
        if (exponent.empty()) {
            return std::nullopt;
        }
        decimal.power = sign * with_digits_appended(0, exponent);
    }
    decimal.power -= std::ssize(decimal.fraction);
    const bool has_digits = !decimal.whole.empty() || !decimal.fraction.empty();
    return has_digits && text.empty() ? std::optional(decimal) : std::nullopt;
}

std::optional<double> nearest_double(const Decimal& decimal) {
    static constexpr auto exact_powers = [] {
        std::array<double, 23> powers{1};
        for (std::size_t i = 1; i < powers.size(); ++i) {
            powers[i] = 10 * powers[i - 1];
        }
        return powers;
    }();
    const auto& [whole, fraction, power] = decimal;
    const std::int64_t digits = with_digits_appended(with_digits_appended(0, whole), fraction);
    if (digits == 0) {
        return 0;
    }
    // One operation on two exact numbers rounds correctly (Clinger 1990).
    if (digits < first_inexact_integer && std::abs(power) < std::ssize(exact_powers)) {
        const auto exact = static_cast<double>(digits);
        return power < 0 ? exact / exact_powers[-power] : exact * exact_powers[power];
    }
    // The decimal point is all that a locale changes, so strtod is shown none.
    std::string plain(whole);
    plain.append(fraction).append("e").append(std::to_string(power));
    const double value = std::strtod(plain.c_str(), nullptr);
    return value > 0 && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

}  // namespace

std::optional<double> read_decimal_by_strtod(std::string_view text) {
    const bool is_negative = text.starts_with('-');
    const std::optional<Decimal> decimal = split_decimal(text.substr(is_negative ? 1 : 0));
    const std::optional<double> size = decimal ? nearest_double(*decimal) : std::nullopt;
    return size && is_negative ? -*size : size;
}

}  // namespace epinet

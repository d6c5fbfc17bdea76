#include "epinet/runtime/spec_text.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

#include "epinet/runtime/decimal.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

std::string bare_digits(std::string_view text) {
    std::string digits(text);
    std::erase(digits, '_');
    digits.erase(0, digits.find_first_not_of(' '));
    digits.erase(digits.find_last_not_of(' ') + 1);
    return digits;
}

}  // namespace

std::string canonical_name(std::string_view text) {
    std::string name;
    for (const char c : text) {
        if (c != ' ') {
            name += c == '_' ? '-' : static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
        }
    }
    return name;
}

std::vector<std::string_view> split_arguments(std::string_view text) {
    std::vector<std::string_view> parts;
    std::size_t start = 0;
    int depth = 0;
    for (std::size_t i = 0; i < text.size() && depth >= 0; ++i) {
        depth += static_cast<int>(text[i] == '(') - static_cast<int>(text[i] == ')');
        if (text[i] == ',' && depth == 0) {
            parts.push_back(text.substr(start, i - start));
            start = i + 1;
        }
    }
    require(depth == 0, "the parentheses in '", text, "' do not match");
    if (text.find_first_not_of(' ', start) != std::string_view::npos) {
        parts.push_back(text.substr(start));
    }
    return parts;
}

std::optional<double> as_real(std::string_view text) { return read_decimal(bare_digits(text)); }

std::string shortest_text(double number) {
    if (std::abs(number) < 0x1p63 && number == std::floor(number)) {
        return std::to_string(static_cast<std::int64_t>(number));
    }
    std::array<char, 32> digits{};
    return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
}

std::string in_words(std::span<const std::string> names, std::string_view last_joint) {
    constexpr std::size_t most = 12;
    std::string text;
    for (std::size_t i = 0; i < std::min(names.size(), most); ++i) {
        const std::string joint = i + 1 == names.size() ? concat(" ", last_joint, " ") : ", ";
        text += concat(i == 0 ? "" : joint, names[i].empty() ? "missing" : names[i]);
    }
    if (names.size() > most) {
        text += concat(" ", last_joint, " ", names.size() - most, " more");
    }
    return names.empty() ? "none" : text;
}

double parse_real(std::string_view name, std::string_view text) {
    const std::optional<double> value = as_real(text);
    if (!value) {
        reject(name, " must be a finite number, got '", text, "'");
    }
    return *value;
}

std::uint64_t parse_count(std::string_view name, std::string_view text) {
    const std::string digits = bare_digits(text);
    const char* end = digits.data() + digits.size();
    std::uint64_t exact = 0;
    if (const auto [stop, error] = std::from_chars(digits.data(), end, exact);
        error == std::errc() && stop == end) {
        return exact;
    }
    const double value = read_decimal(digits).value_or(-1);
    require(value >= 0 && value < 0x1p64 && value == std::floor(value), name,
            " must be a whole number from 0 to 2^64 - 1, got '", text, "'");
    return static_cast<std::uint64_t>(value);
}

std::vector<double> parse_numbers(std::string_view name, std::string_view text) {
    constexpr double max_steps = 1e7;
    std::vector<double> numbers;
    for (const std::string_view part : split_arguments(text)) {
        const std::size_t first = part.find(':');
        const std::size_t last = part.rfind(':');
        const double start = parse_real(name, part.substr(0, first));
        if (first == std::string_view::npos) {
            numbers.push_back(start);
            continue;
        }
        const double step = parse_real(name, part.substr(last + 1));
        const double stop = parse_real(name, part.substr(first + 1, last - first - 1));
        const double steps = (stop - start) / step;
        require(first < last && steps >= 0 && steps <= max_steps, name,
                " must be START:STOP:STEP, where at most ", max_steps,
                " steps lead from START to STOP, got '", part, "'");
        for (int i = 0; i <= steps + 1e-9; ++i) {
            // Through fifteen digits, so that 0.1 + 0.2 is 0.3.
            numbers.push_back(parse_real(name, concat(start + i * step)));
        }
    }
    require(!numbers.empty(), name, " must hold at least one number");
    return numbers;
}

Settings::Settings(std::string_view text) {
    for (const std::string_view setting : split_arguments(text)) {
        const std::size_t equals = setting.find('=');
        require(equals != std::string_view::npos, "a spec's settings look like key=value, got '",
                setting, "'");
        const std::string key = canonical_name(setting.substr(0, equals));
        require(values_.emplace(key, setting.substr(equals + 1)).second, "the spec sets ", key,
                " twice");
    }
}

}  // namespace epinet

#include "epinet/io/attribute_values.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "epinet/io/fields.hpp"
#include "epinet/io/header_names.hpp"
#include "epinet/io/node_ids.hpp"
#include "epinet/io/numbers.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr std::array<std::string_view, 4> kind_names{"text", "integer", "real", "truth"};

bool is_blank_number(std::string_view cell) {
    return cell.empty() || cell == "-" || cell == "<NA>" || marks_missing_value(cell);
}

// Such as 007, the class 2E1, a telephone number, or more digits than a number can hold.
bool is_code(std::string_view cell) {
    const std::size_t exponent = cell.find_first_of("eE");
    return (cell.size() > 1 && cell[0] == '0' && is_digit(cell[1])) || cell.starts_with('+') ||
           cell.find('_') != npos || (exponent != npos && cell.find_first_of(".+-", 1) == npos) ||
           (std::ranges::all_of(cell, is_digit) && !as_integer(cell));
}

bool is_plain_integer(std::string_view cell) {
    return cell.find_first_of(".eE") == npos && as_integer(cell);
}

// Each of these rewrites the distinct cells, and returns false if they are not of its kind.

bool spell_truths(std::vector<std::string>& values) {
    if (!std::ranges::all_of(values, [](const std::string& value) {
            return is_blank_number(value) || to_lower(value) == "true" ||
                   to_lower(value) == "false";
        })) {
        return false;
    }
    for (std::string& value : values) {
        if (is_blank_number(value)) {
            value.clear();
        } else {
            value = to_lower(value) == "true" ? "True" : "False";
        }
    }
    return true;
}

bool spell_numbers(std::vector<std::string>& values, const std::string& name, char separator,
                   std::vector<std::string>& notes) {
    NumberColumn column;
    std::vector<std::string_view> words;
    for (const std::string& value : values) {
        if (!is_blank_number(value) && (is_code(value) || !column.add(0, value))) {
            words.push_back(value);
        }
    }
    if (!words.empty()) {
        if (2 * words.size() < values.size() && !is_code(words[0])) {
            notes.push_back(concat("the attribute ", excerpt(name), " is text, since ",
                                   excerpt(words[0]), " is not a number"));
        }
        return false;
    }
    Buffer<double> numbers;
    try {
        numbers = column.finish(separator, false, without_thousands_marks);
    } catch (const ParseError& doubt) {
        notes.push_back(concat("the attribute ", excerpt(name), " is text, since ", doubt.what()));
        return false;
    }
    const double* number = numbers.begin();
    for (std::string& value : values) {
        if (is_blank_number(value)) {
            value.clear();
        } else if (const double x = *number++; !is_plain_integer(value)) {
            value.clear();
            if (x == std::floor(x) && std::abs(x) < 0x1p53) {
                append_number(value, static_cast<std::int64_t>(x));
            } else {
                append_number(value, x);
            }
        }
    }
    return true;
}

void spell_texts(std::vector<std::string>& values) {
    // Among the codes of many countries, NA is Namibia.
    const bool na_is_a_name =
        values.size() > 20 && std::ranges::all_of(values, [](const auto& value) {
            return value.empty() ||
                   (value.size() == 2 && is_capital(value[0]) && is_capital(value[1]));
        });
    for (std::string& value : values) {
        if (is_blank_text(value) && !na_is_a_name) {
            value.clear();
        }
    }
}

}  // namespace

bool is_blank_text(std::string_view cell) {
    constexpr std::array<std::string_view, 10> marks{"",    "NA",  "N/A",  "n/a",  "#N/A",
                                                     "NaN", "nan", "NULL", "null", "<NA>"};
    return std::ranges::count(marks, cell) > 0;
}

std::string_view name_of(ValueKind kind) { return kind_names[static_cast<std::size_t>(kind)]; }

ValueKind parse_value_kind(std::string_view name) {
    const auto* found = std::ranges::find(kind_names, name);
    require(found != kind_names.end(), "an attribute holds text, integer, real or truth, got ",
            excerpt(name));
    return static_cast<ValueKind>(found - kind_names.begin());
}

bool is_of_kind(std::string_view value, ValueKind kind) {
    switch (value.empty() ? ValueKind::text : kind) {
        case ValueKind::integer:
            return is_plain_integer(value);
        case ValueKind::real:
            return as_number(value) || value == "inf" || value == "-inf";
        case ValueKind::truth:
            return value == "True" || value == "False";
        default:
            return true;
    }
}

Attribute attribute_from_cells(std::string name, std::span<const std::string_view> cells,
                               char separator, std::vector<std::string>& notes) {
    Attribute attribute{std::move(name), {}, {}};
    TextTable distinct;
    std::vector<std::string> spelt;
    for (const std::string_view cell : cells) {
        attribute.codes.push_back(distinct.number_of(cell));
        if (distinct.size() > spelt.size()) {
            spelt.emplace_back(cell);
        }
    }
    const bool has_values = !std::ranges::all_of(spelt, is_blank_number);
    if (has_values && spell_truths(spelt)) {
        attribute.kind = ValueKind::truth;
    } else if (has_values && spell_numbers(spelt, attribute.name, separator, notes)) {
        const auto is_whole = [](const auto& value) {
            return is_of_kind(value, ValueKind::integer);
        };
        attribute.kind =
            std::ranges::all_of(spelt, is_whole) ? ValueKind::integer : ValueKind::real;
    } else {
        spell_texts(spelt);
    }

    // Two spellings may have become one.
    TextTable merged;
    std::vector<Node> new_codes;
    for (const std::string& value : spelt) {
        new_codes.push_back(merged.number_of(value));
        if (merged.size() > attribute.values.size()) {
            attribute.values.push_back(value);
        }
    }
    for (std::uint32_t& code : attribute.codes) {
        code = new_codes[code];
    }
    return attribute;
}

}  // namespace epinet

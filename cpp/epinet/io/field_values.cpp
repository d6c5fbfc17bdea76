#include "epinet/io/field_values.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "epinet/io/fields.hpp"
#include "epinet/io/moments.hpp"
#include "epinet/io/words.hpp"

namespace epinet {
namespace {

// With a 9 for each run of digits, and an a for each run of letters.
std::string shape_of(std::string_view cell) {
    std::string shape;
    for (const char c : cell) {
        const char letter_or_mark = is_letter(c) ? 'a' : c;
        const char kind = is_digit(c) ? '9' : letter_or_mark;
        if (!shape.ends_with(kind)) {
            shape += kind;
        }
    }
    return shape;
}

}  // namespace

bool stands_for_nobody(std::string_view cell) {
    static const WordSet marks(
        "na n/a #n/a <na> n.a. nan null none nil . ? \\n unknown missing nobody");
    if (cell.size() > 5 && (cell[0] | 32) == 'n' && cell[1] == 'o') {
        constexpr std::array<std::string_view, 8> phrases{
            "not known", "not recorded", "not available", "not applicable",
            "no one",    "no contact",   "no contacts",   "no answer"};
        return marks.has(cell) || std::ranges::count(phrases, to_lower(cell)) > 0;
    }
    return std::ranges::all_of(cell, [](char c) { return c == '-'; }) ||
           (marks.has(cell) && cell != "Nan" && cell != "Na" && cell != "Nil");
}

bool says_no_tie(std::string_view cell) {
    static const WordSet no("no false");
    const auto* other = std::ranges::find_if(
        cell, [](char c) { return c != '0' && c != '.' && c != ',' && c != '-' && c != '+'; });
    if (other == cell.end()) {
        return cell.find('0') != npos;
    }
    return !is_digit(*other) && (no.has(cell) || as_number(cell) == 0.0);
}

bool is_time(std::string_view cell) {
    static const WordSet months(
        "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june "
        "july august september october november december");
    if (cell.size() < 4 || cell.size() > 40) {
        return false;
    }
    const std::string shape = shape_of(cell);
    const Words words = words_of(cell);
    if (shape == "9:9" || shape == "9:9:9" || shape == "9:9:9.9" || shape == "9:9 a" ||
        shape == "9:9a" || shape == "9:9:9 a") {
        return words[0].size() <= 2 && words[1].size() == 2;
    }
    for (const std::string_view date : {"9-9-9", "9/9/9", "9.9.9"}) {
        if (shape.starts_with(date) && (shape == date || shape.find(':') != npos)) {
            const auto is_year = [&](std::size_t i) {
                return words[i].size() == 4 && words[i] >= "1800" && words[i] < "2200";
            };
            const bool has_short_year = date[1] != '-' && words[2].size() == 2;
            return words[1].size() <= 2 && as_number(words[1]) <= 31.0 &&
                   (is_year(0) || (words[0].size() <= 2 && (is_year(2) || has_short_year)));
        }
    }
    return words.size() >= 3 && months.has_any(words) && std::ranges::count(shape, '9') >= 2;
}

std::optional<double> as_time(std::string_view cell) {
    if (const auto number = as_number(cell)) {
        return number;
    }
    const auto moment = read_moment(cell);
    if (!moment || (moment->has_date && cell.find('-') != 4)) {
        return std::nullopt;
    }
    return moment->either() - moment->zone.value_or(0);
}

std::optional<std::string_view> dict_entry(std::string_view dict, std::string_view key) {
    int depth = 0;
    for (std::size_t i = 0; i < dict.size(); ++i) {
        depth += static_cast<int>(dict[i] == '{') - static_cast<int>(dict[i] == '}');
        if (dict[i] != '\'' && dict[i] != '"') {
            continue;
        }
        const std::size_t close = std::min(dict.find(dict[i], i + 1), dict.size() - 1);
        const std::string_view rest = dict.substr(close + 1);
        if (depth == 1 && rest.starts_with(':') && dict.substr(i + 1, close - i - 1) == key) {
            std::string_view value = trim(rest.substr(1, rest.find_first_of(",}") - 1));
            if (value.starts_with("np.") && value.ends_with(')')) {  // as in np.float64(2.5)
                value.remove_suffix(1);
                value.remove_prefix(value.find('(') + 1);
            }
            return value;
        }
        i = close;
    }
    return std::nullopt;
}

}  // namespace epinet

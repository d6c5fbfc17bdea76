#include "epinet/io/numbers.hpp"

#include <algorithm>
#include <utility>

#include "epinet/io/fields.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr std::size_t longest_number = 400;
constexpr std::string_view decimal_digits = "0123456789";

std::size_t count_digits(std::string_view text, std::size_t at) {
    return std::min(text.find_first_not_of(decimal_digits, at), text.size()) - at;
}

// Without a plus sign, or the spaces and apostrophes that group thousands.
std::string tidied(std::string_view text) {
    constexpr std::string_view minus_sign = "\xE2\x88\x92";
    std::string tidy(text.substr(text.starts_with('+') && !text.starts_with("+-") ? 1 : 0));
    for (std::size_t at = tidy.find(minus_sign); at != npos; at = tidy.find(minus_sign)) {
        tidy.replace(at, minus_sign.size(), "-");
    }
    for (const std::string_view space :
         {" ", "'", "_", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x99"}) {
        for (std::size_t at = tidy.find(space, 1); at != npos; at = tidy.find(space, at + 1)) {
            if (count_digits(tidy, at - 1) == 1 && count_digits(tidy, at + space.size()) == 3) {
                tidy.erase(at, space.size());
            }
        }
    }
    return tidy;
}

// Groups have three digits, or two before the last, as in India.
std::optional<double> with_marks(std::string text, char decimal, char thousands) {
    const std::size_t start = text.starts_with('-') ? 1 : 0;
    std::size_t group = count_digits(text, start);
    std::size_t end = start + group;
    if (end < text.size() && text[end] == thousands) {
        bool is_grouped = group >= 1 && group <= 3 && text[start] != '0';
        for (; end < text.size() && text[end] == thousands; end += group) {
            text.erase(end, 1);
            group = count_digits(text, end);
            is_grouped = is_grouped && (group == 2 || group == 3);
        }
        if (!is_grouped || group != 3) {
            return std::nullopt;
        }
    }
    if (text.find(thousands) != npos) {
        return std::nullopt;
    }
    std::ranges::replace(text, decimal, '.');
    return as_number(text);
}

}  // namespace

Readings read_number(std::string_view text) {
    if (text.size() > longest_number) {
        return {};
    }
    // Nearly every cell is plain, and only three digits after a point can be read another way.
    if (const auto plain = as_number(text)) {
        const std::size_t point = text.find('.');
        if (point == npos || count_digits(text, point + 1) != 3) {
            return {plain, point == npos ? plain : std::nullopt};
        }
        return {plain, with_marks(std::string(text), ',', '.')};
    }
    const std::string tidy = tidied(text);
    return {with_marks(tidy, '.', ','), with_marks(tidy, ',', '.')};
}

char decimal_mark_in(std::span<const std::string> cells) {
    bool proves_point = false;
    bool proves_comma = false;
    for (const std::string& cell : cells) {
        const auto [with_point, with_comma] = read_number(cell);
        proves_point = proves_point || (with_point && !with_comma);
        proves_comma = proves_comma || (with_comma && !with_point);
    }
    if (proves_point == proves_comma) {
        return 0;
    }
    return proves_point ? '.' : ',';
}

std::optional<double> NumberColumn::add(std::uint64_t line, std::string_view text) {
    auto [with_point, with_comma] = read_number(text);
    if (decimal_ != 0) {
        (decimal_ == ',' ? with_point : with_comma).reset();
    }
    if (with_point && with_comma && *with_point != *with_comma) {
        if (doubts_.empty()) {
            first_doubtful_line_ = line;
            first_doubtful_text_ = text;
        }
        doubts_.push_back({values_.size(), *with_comma, text[text.find_first_of(".,")]});
    }
    proves_point_ = proves_point_ || (with_point && !with_comma);
    proves_comma_ = proves_comma_ || (with_comma && !with_point);
    const std::optional<double> value = with_point ? with_point : with_comma;
    values_.push_back(value.value_or(0));
    return value;
}

// 0 if it cannot be told. Files with semicolons come from where the decimal mark is a comma.
char NumberColumn::likely_decimal(char mark, char separator, bool are_counts) const {
    if (proves_point_ != proves_comma_) {
        return proves_point_ ? '.' : ',';
    }
    const bool is_usual_decimal = (mark == ',') == (separator == ';');
    if (!are_counts) {
        return is_usual_decimal ? mark : '\0';
    }
    // Fractions would not all have three decimals while their neighbours have none.
    const char other = mark == ',' ? '.' : ',';
    return doubts_.size() < values_.size() || !is_usual_decimal ? other : '\0';
}

Buffer<double> NumberColumn::finish(char separator, bool are_counts, std::string_view advice) {
    for (const auto& [index, with_comma, mark] : doubts_) {
        const char decimal = likely_decimal(mark, separator, are_counts);
        if (decimal == 0) {
            throw ParseError(first_doubtful_line_,
                             concat(excerpt(first_doubtful_text_),
                                    " may have a decimal mark or a thousands mark; ", advice));
        }
        values_[index] = decimal == ',' ? with_comma : values_[index];
    }
    return std::move(values_);
}

}  // namespace epinet

#include "epinet/io/fields.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "epinet/runtime/decimal.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

bool separates(char c, char separator) {
    if (!comes_in_runs(separator)) {
        return c == separator;
    }
    return c == ' ' || c == '\t' || (separator == any_separator && (c == ',' || c == ';'));
}

void skip_padding(std::string_view& line, char separator) {
    while (!line.empty() &&
           (comes_in_runs(separator) ? separates(line[0], separator)
                                     : line[0] != separator && separates(line[0], blanks))) {
        line.remove_prefix(1);
    }
}

// The length of the bracketed group that starts `text`, or 0. An unclosed one takes all the text,
// so that no part of a line is scanned twice.
std::size_t group_length(std::string_view text) {
    const std::size_t kind = text.empty() ? npos : std::string_view("({[").find(text[0]);
    if (kind == npos) {
        return 0;
    }
    int depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        depth += static_cast<int>(text[i] == text[0]) - static_cast<int>(text[i] == ")}]"[kind]);
        if (depth == 0) {
            return i + 1;
        }
    }
    return text.size();
}

}  // namespace

ParseError::ParseError(std::uint64_t line, const std::string& cause)
    : std::invalid_argument(line == 0 ? cause : concat("line ", line, ": ", cause)) {}

bool FieldSplitter::take_quoted(std::string_view& rest) {
    const std::size_t start = unquoted_.size();
    do {
        const std::size_t close = rest.find('"', 1);
        if (close == npos) {
            return false;
        }
        // A doubled quote stands for one, and the field goes on.
        const bool doubled = rest.substr(close + 1).starts_with('"');
        unquoted_ += rest.substr(1, doubled ? close : close - 1);
        rest.remove_prefix(close + 1);
    } while (rest.starts_with('"'));
    fields_.push_back(std::string_view(unquoted_).substr(start));
    return true;
}

void FieldSplitter::take_bare(std::string_view& rest, char separator) {
    std::size_t end = comes_in_runs(separator) || (fields_.size() >= 2 && rest.starts_with('{'))
                          ? group_length(rest)
                          : 0;
    while (end < rest.size() && !separates(rest[end], separator)) {
        ++end;
    }
    const std::string_view field = rest.substr(0, end);
    const std::size_t comment = fields_.empty() ? npos : field.find('#');
    const bool has_comment = comment != npos && as_number(trim(field.substr(0, comment)));
    fields_.push_back(trim(field.substr(0, has_comment ? comment : npos)));
    rest.remove_prefix(has_comment ? rest.size() : end);
}

bool FieldSplitter::split(std::string_view line, char separator) {
    fields_.clear();
    unquoted_.clear();
    unquoted_.reserve(line.size());  // the views into it must not move
    const bool in_runs = comes_in_runs(separator);
    for (;;) {
        skip_padding(line, separator);
        if (in_runs && (line.empty() || (fields_.size() >= 2 && is_comment(line)))) {
            return true;
        }
        if (!line.starts_with('"')) {
            take_bare(line, separator);
        } else if (!take_quoted(line)) {
            return false;
        }
        if (!in_runs) {
            skip_padding(line, separator);
            if (!line.starts_with(separator)) {
                return line.empty() || is_comment(line);
            }
            line.remove_prefix(1);
        }
    }
}

std::string_view trim(std::string_view text) {
    constexpr std::string_view no_break_space = "\xC2\xA0";
    const auto is_visible = [](char c) { return c > ' ' && c <= '~'; };
    if (!text.empty() && is_visible(text.front()) && is_visible(text.back())) {
        return text;
    }
    for (std::size_t before = npos; text.size() != before;) {
        before = text.size();
        for (const std::string_view space : {std::string_view(" "), {"\t"}, no_break_space}) {
            text.remove_prefix(text.starts_with(space) ? space.size() : 0);
            text.remove_suffix(text.ends_with(space) ? space.size() : 0);
        }
    }
    return text;
}

std::string to_lower(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) {
        c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
    return lower;
}

bool is_separated_by(std::string_view line, char separator) {
    bool quoted = false;
    for (std::size_t i = 0; i < line.size(); ++i) {
        quoted = quoted != (line[i] == '"');
        if (!quoted && line[i] == separator) {
            return true;
        }
        i += quoted ? 0 : std::max<std::size_t>(group_length(line.substr(i)), 1) - 1;
    }
    return false;
}

bool is_comment(std::string_view trimmed_line) {
    return (trimmed_line.starts_with('#') && !trimmed_line.starts_with("#N/A")) ||
           trimmed_line.starts_with('%') || trimmed_line.starts_with("//");
}

bool is_empty_row(std::string_view line) {
    return line.find_first_not_of(" \t,;\"\x1A") == npos;  // DOS ends files with 1A
}

bool starts_with_number(std::string_view text) {
    const std::size_t first = text.find_first_not_of("\" \t-");
    return first != npos && text[first] >= '0' && text[first] <= '9';
}

std::optional<double> as_number(std::string_view text) { return read_decimal(text); }

std::optional<std::int64_t> as_integer(std::string_view text) {
    const std::string_view digits = text.substr(text.starts_with('-') ? 1 : 0);
    if (digits.empty() || std::isdigit(static_cast<unsigned char>(digits[0])) == 0 ||
        (digits.size() > 1 && digits[0] == '0' && digits[1] != '.')) {
        return std::nullopt;
    }
    std::int64_t value = 0;
    const char* end = text.data() + text.size();
    if (const auto [stop, error] = std::from_chars(text.data(), end, value); stop == end) {
        return error == std::errc() ? std::optional(value) : std::nullopt;
    }
    // A bare exponent, as in 1e5, is more likely part of a hexadecimal name.
    const auto number = text.find_first_of(".+") == npos ? std::nullopt : as_number(text);
    if (number && *number == std::floor(*number) && std::abs(*number) < 0x1p53) {
        return static_cast<std::int64_t>(*number);
    }
    return std::nullopt;
}

std::string excerpt(std::string_view text) {
    constexpr std::size_t longest = 60;
    std::size_t end = std::min(longest, text.size());
    while (end < text.size() && end < longest + 3 && (text[end] & 0xC0) == 0x80) {
        ++end;  // to the end of a letter in UTF-8
    }
    std::string shown(text.substr(0, end));
    std::ranges::replace_if(shown, [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
    return concat("'", shown, text.size() > end ? "...'" : "'");
}

}  // namespace epinet

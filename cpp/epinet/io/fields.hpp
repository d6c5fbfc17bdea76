// Cutting one line of a table into fields.
#pragma once

#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace epinet {

// A fault in a file. The message names the line, where there is one; the caller adds the file.
class ParseError : public std::invalid_argument {
public:
    ParseError(std::uint64_t line, const std::string& cause);
};

inline constexpr std::size_t npos = std::string_view::npos;

// Two separators that are not single characters. A run of them counts once.
inline constexpr char blanks = ' ';       // spaces and tabs
inline constexpr char any_separator = 0;  // spaces, tabs, commas and semicolons

inline bool comes_in_runs(char separator) {
    return separator == blanks || separator == any_separator;
}

using Row = std::vector<std::string>;

class FieldSplitter {
public:
    // Fields are trimmed and unquoted, and a comment after them is dropped. Between blanks, a
    // bracketed group such as "(0, 1)" is one field. Returns false if a quote is left open.
    bool split(std::string_view line, char separator);

    // Valid until the next split.
    [[nodiscard]] const std::vector<std::string_view>& fields() const { return fields_; }

private:
    bool take_quoted(std::string_view& rest);
    void take_bare(std::string_view& rest, char separator);

    std::vector<std::string_view> fields_;
    std::string unquoted_;
};

std::string_view trim(std::string_view text);
std::string to_lower(std::string_view text);

// Whether `separator` occurs outside quotes and brackets.
bool is_separated_by(std::string_view line, char separator);

bool is_comment(std::string_view trimmed_line);
// Blank, or a spreadsheet's row of empty cells.
bool is_empty_row(std::string_view line);

inline bool looks_like_formula(std::string_view text) {
    return trim(text).find_first_of("=+-@") == 0;
}

// After any quote or sign.
bool starts_with_number(std::string_view text);

std::optional<double> as_number(std::string_view text);

// Also reads 7.0 and 7e+00, as pandas and MATLAB write integers. 007 is a name, not a number.
std::optional<std::int64_t> as_integer(std::string_view text);

// In the shortest form that reads back exactly.
template <class Number>
void append_number(std::string& out, Number value) {
    std::array<char, 32> digits{};
    out.append(digits.data(),
               std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
}

// At most a line's worth of `text`, in quotes and without control characters, for a message.
std::string excerpt(std::string_view text);

}  // namespace epinet

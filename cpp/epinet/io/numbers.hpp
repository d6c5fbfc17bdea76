// Numbers as people write them, with decimal commas and thousands marks. Whether 1.200 is a
// fraction or a thousand is decided by the rest of its column. Python's readers use these too.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/runtime/buffer.hpp"

namespace epinet {

// What a text means with each decimal mark, where it is a number with that mark.
struct Readings {
    std::optional<double> with_point;
    std::optional<double> with_comma;

    [[nodiscard]] bool is_number() const { return with_point || with_comma; }
};

Readings read_number(std::string_view text);

// The decimal mark that these cells prove, or 0 if they prove none or both.
char decimal_mark_in(std::span<const std::string> cells);

class NumberColumn {
public:
    // `decimal` is the mark, if it is known.
    explicit NumberColumn(char decimal = 0) : decimal_(decimal) {}

    // Returns its value as things stand, or nothing if it is no finite number.
    std::optional<double> add(std::uint64_t line, std::string_view text);
    void add_plain(double value) { values_.push_back(value); }
    // If the marks stay in doubt, the error ends with `advice`.
    Buffer<double> finish(char separator, bool are_counts, std::string_view advice);

private:
    struct Doubt {
        std::size_t index;
        double with_comma;
        char mark;
    };

    [[nodiscard]] char likely_decimal(char mark, char separator, bool are_counts) const;

    char decimal_;
    Buffer<double> values_;
    bool proves_point_ = false;
    bool proves_comma_ = false;
    std::vector<Doubt> doubts_;
    std::uint64_t first_doubtful_line_ = 0;
    std::string first_doubtful_text_;
};

inline constexpr std::string_view without_thousands_marks =
    "write the numbers without thousands marks, or with more decimals";

}  // namespace epinet

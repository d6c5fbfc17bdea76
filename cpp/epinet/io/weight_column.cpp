#include "epinet/io/weight_column.hpp"

#include <algorithm>
#include <cmath>

#include "epinet/io/fields.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

bool three_digits_follow(std::string_view text, std::size_t at) {
    return std::min(text.find_first_not_of("0123456789", at), text.size()) == at + 3;
}

// Takes out each `mark` that stands before exactly three digits.
void drop_grouping(std::string& text, std::string_view mark) {
    for (std::size_t at = text.find(mark); at != npos && at > 0; at = text.find(mark, at)) {
        if (!three_digits_follow(text, at + mark.size())) {
            return;
        }
        text.erase(at, mark.size());
    }
}

}  // namespace

void WeightColumn::add(std::uint64_t line, std::string_view text) {
    std::string number(text.substr(0, 400));
    for (const std::string_view space : {" ", "'", "\xC2\xA0", "\xE2\x80\xAF"}) {
        drop_grouping(number, space);
    }
    if (const std::size_t first = number.find_first_of(".,"); first != number.find_last_of(".,")) {
        drop_grouping(number, std::string(1, number[first]));
    }
    const std::size_t at = number.find_first_of(".,");
    const char mark = at == npos ? '\0' : std::exchange(number[at], '.');
    const auto weight = as_number(number);
    if (!weight || *weight < 0 || text.size() > 400) {
        throw ParseError(line, "expected a weight of 0 or more, got " + excerpt(text));
    }
    if (at >= 1 && at <= 3 && number[0] != '0' && text.size() == at + 4 &&
        three_digits_follow(text, at + 1)) {
        first_doubtful_line_ = doubtful_.empty() ? line : first_doubtful_line_;
        doubtful_.emplace_back(weights_.size(), mark);
    } else if (mark != '\0' && proven_decimal_marks_.find(mark) == npos) {
        proven_decimal_marks_ += mark;
    }
    weights_.push_back(*weight);
}

Buffer<double> WeightColumn::finish(char separator) {
    for (const auto& [index, mark] : doubtful_) {
        const bool is_usual = (mark == ',') == (separator == ';');
        if (proven_decimal_marks_.size() == 1 && proven_decimal_marks_[0] != mark) {
            weights_[index] = std::round(1000 * weights_[index]);
        } else if (proven_decimal_marks_.size() != 1 && !is_usual) {
            throw ParseError(first_doubtful_line_,
                             concat("the '", mark,
                                    "' in the weights may be a decimal mark or a thousands mark; "
                                    "write them without thousands marks, or with more decimals"));
        }
    }
    return std::move(weights_);
}

}  // namespace epinet

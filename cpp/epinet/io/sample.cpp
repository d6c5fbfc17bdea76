#include "epinet/io/sample.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "epinet/io/field_values.hpp"
#include "epinet/io/numbers.hpp"
#include "epinet/io/words.hpp"

namespace epinet {
namespace {

constexpr std::size_t most_sampled_columns = 500;

// A stray word or two does not change what a column is.
Holds usual_content(const std::set<std::string_view>& values) {
    std::size_t n_integers = 0;
    std::size_t n_fractions = 0;
    std::size_t n_times = 0;
    for (const std::string_view value : values) {
        if (std::ranges::all_of(value, is_digit) || as_integer(value)) {
            ++n_integers;
        } else if (is_time(value)) {
            ++n_times;
        } else if (read_number(value).is_number() && value.find_first_of(".,-") != npos) {
            ++n_fractions;
        }
    }
    const auto are_most = [&](std::size_t count) { return 4 * count > 3 * values.size(); };
    if (are_most(n_integers + n_fractions)) {
        return n_fractions > 0 ? Holds::fractions : Holds::integers;
    }
    if (are_most(n_times)) {
        return Holds::times;
    }
    return values.empty() ? Holds::nothing : Holds::text;
}

double ratio(std::size_t part, std::size_t whole) {
    return static_cast<double>(part) / static_cast<double>(std::max<std::size_t>(whole, 1));
}

}  // namespace

Sample::Sample(const Table& body) : rows_(&body) {
    for (const Row& row : body) {
        const std::size_t width = std::min(row.size(), most_sampled_columns);
        columns_.resize(std::max(columns_.size(), width));
        for (std::size_t i = 0; i < width; ++i) {
            if (!stands_for_nobody(row[i])) {
                columns_[i].values.insert(row[i]);
                ++columns_[i].n_filled;
            }
        }
    }
    for (Column& column : columns_) {
        column.holds = usual_content(column.values);
    }
}

bool Sample::counts_rows(std::size_t column) const {
    std::int64_t expected = !rows().empty() && cell_of(rows()[0], column) == "1" ? 1 : 0;
    return std::ranges::all_of(
        rows(), [&](const Row& row) { return as_integer(cell_of(row, column)) == expected++; });
}

bool Sample::never_falls(std::size_t column) const {
    return is_numeric(column) && std::ranges::is_sorted(rows(), {}, [&](const Row& row) {
               return as_number(cell_of(row, column)).value_or(0);
           });
}

double Sample::smallest(std::size_t column) const {
    double smallest = largest(column);
    for (const std::string_view value : values(column)) {
        smallest = std::min(smallest, as_number(value).value_or(smallest));
    }
    return smallest;
}

bool Sample::is_numbered_through(std::size_t column) const {
    return holds(column) == Holds::integers && smallest(column) <= 1 &&
           largest(column) - smallest(column) + 1 == static_cast<double>(values(column).size());
}

double Sample::largest(std::size_t column) const {
    double largest = 0;
    for (const std::string_view value : values(column)) {
        largest = std::max(largest, as_number(value).value_or(0));
    }
    return largest;
}

double Sample::share_in(std::size_t column, std::size_t other) const {
    const auto found = std::ranges::count_if(
        values(column), [&](std::string_view value) { return values(other).contains(value); });
    return ratio(static_cast<std::size_t>(found), values(column).size());
}

std::size_t Sample::n_distinct(ColumnPair pair) const {
    std::set<std::string_view> both = values(pair.first);
    both.insert(values(pair.second).begin(), values(pair.second).end());
    return both.size();
}

std::size_t Sample::n_loops(ColumnPair pair) const {
    return static_cast<std::size_t>(std::ranges::count_if(rows(), [&](const Row& row) {
        const std::string_view first = cell_of(row, pair.first);
        return first == cell_of(row, pair.second) && !stands_for_nobody(first);
    }));
}

bool Sample::looks_like_ids(ColumnPair pair) const {
    const auto [first, second] = pair;
    if (holds(first) != holds(second) || 10 * n_loops(pair) > rows().size() ||
        n_distinct(pair) < 3) {
        return false;
    }
    const double one_way = share_in(first, second);
    const double other_way = share_in(second, first);
    if (holds(first) != Holds::integers) {
        return holds(first) == Holds::text &&
               (std::max(one_way, other_way) >= 0.2 ||
                one_way * static_cast<double>(values(first).size()) >= 5);
    }
    // Small numbers of any kind are also among the ids, so numbers need more in common. The first
    // rows of a large network have few ids twice, but they spread over the same range.
    const double tolerance = 0.1 * (largest(first) - smallest(first));
    return std::min(one_way, other_way) >= 0.25 ||
           (std::min(values(first).size(), values(second).size()) >= 100 &&
            std::abs(largest(first) - largest(second)) < tolerance &&
            std::abs(smallest(first) - smallest(second)) < tolerance);
}

bool Sample::is_interval(ColumnPair pair) const {
    return std::ranges::all_of(rows(), [&](const Row& row) {
        const auto start = as_time(cell_of(row, pair.first));
        const auto end = as_time(cell_of(row, pair.second));
        return start && end && *start <= *end;
    });
}

double Sample::share_with_several(ColumnPair ids, ColumnPair other) const {
    std::map<std::string_view, std::string_view> first_seen;
    std::set<std::string_view> with_several;
    for (const Row& row : rows()) {
        for (const auto& [id, value] :
             {std::pair(cell_of(row, ids.first), cell_of(row, other.first)),
              std::pair(cell_of(row, ids.second), cell_of(row, other.second))}) {
            if (!stands_for_nobody(id) && !stands_for_nobody(value) &&
                first_seen.emplace(id, value).first->second != value) {
                with_several.insert(id);
            }
        }
    }
    return ratio(with_several.size(), first_seen.size());
}

}  // namespace epinet

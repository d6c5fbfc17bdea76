// The first rows of a table, and what their values say about each column.
#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string_view>
#include <utility>
#include <vector>

#include "epinet/io/fields.hpp"

namespace epinet {

using Table = std::vector<Row>;
using ColumnPair = std::pair<std::size_t, std::size_t>;

// Blank beyond the end of the row.
inline std::string_view cell_of(const Row& row, std::size_t column) {
    return column < row.size() ? std::string_view(row[column]) : std::string_view();
}

enum class Holds : std::uint8_t { nothing, integers, fractions, times, text };

// It refers to the rows, which must outlive it.
class Sample {
public:
    explicit Sample(const Table& body);

    [[nodiscard]] const Table& rows() const { return *rows_; }
    [[nodiscard]] std::size_t width() const { return columns_.size(); }

    // Missing values count for none of these.
    [[nodiscard]] Holds holds(std::size_t column) const { return at(column).holds; }
    [[nodiscard]] const std::set<std::string_view>& values(std::size_t column) const {
        return at(column).values;
    }
    [[nodiscard]] bool is_full(std::size_t column) const {
        return at(column).n_filled == rows_->size();
    }
    [[nodiscard]] bool is_unique(std::size_t column) const {
        return values(column).size() == rows_->size();
    }
    [[nodiscard]] bool is_numeric(std::size_t column) const {
        return holds(column) == Holds::integers || holds(column) == Holds::fractions;
    }
    // Whether the column runs 0, 1, 2, ... or 1, 2, 3, ...
    [[nodiscard]] bool counts_rows(std::size_t column) const;
    [[nodiscard]] bool never_falls(std::size_t column) const;
    [[nodiscard]] double smallest(std::size_t column) const;
    [[nodiscard]] double largest(std::size_t column) const;
    // Whether its values are all the integers from 0 or 1 on.
    [[nodiscard]] bool is_numbered_through(std::size_t column) const;

    // The share of a column's distinct values that the other has too.
    [[nodiscard]] double share_in(std::size_t column, std::size_t other) const;
    [[nodiscard]] std::size_t n_distinct(ColumnPair pair) const;
    [[nodiscard]] std::size_t n_loops(ColumnPair pair) const;
    // Two id columns draw on the same names, and seldom have the same one in a row.
    [[nodiscard]] bool looks_like_ids(ColumnPair pair) const;
    // Whether each row has numbers or times, and the first is not after the second.
    [[nodiscard]] bool is_interval(ColumnPair pair) const;
    // The share of the ids that come with more than one value of `other`.
    [[nodiscard]] double share_with_several(ColumnPair ids, ColumnPair other) const;

private:
    struct Column {
        Holds holds = Holds::nothing;
        std::set<std::string_view> values;
        std::size_t n_filled = 0;
    };

    [[nodiscard]] const Column& at(std::size_t column) const {
        return column < columns_.size() ? columns_[column] : absent_;
    }

    const Table* rows_;
    std::vector<Column> columns_;
    Column absent_;
};

}  // namespace epinet

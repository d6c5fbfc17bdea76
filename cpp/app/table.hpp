// Rows as CSV or as JSON objects. Numbers are written so that they read back exactly.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "epinet/io/fields.hpp"
#include "epinet/io/node_ids.hpp"

namespace epinet::app {

struct NodeCell {
    const Labels& labels;
    Node node;  // or no_node, for an empty cell
};

class Table {
public:
    Table(const std::vector<std::string>& columns, bool json);

    // `about` is the inside of a JSON object, and goes unused in CSV.
    [[nodiscard]] std::string opening(std::string_view about) const;
    // The text of the first rows must go through this, since every JSON row starts with a comma.
    [[nodiscard]] std::string_view as_first(std::string_view rows) const {
        return rows.substr(json_ ? 1 : 0);
    }
    [[nodiscard]] std::string_view closing() const { return json_ ? "\n]}\n" : ""; }

    // A vector stands for several cells.
    template <class... Cells>
    void add_row(std::string& out, const Cells&... cells) const {
        std::size_t column = 0;
        (add_cells(out, column, cells), ...);
        out += json_ ? '}' : '\n';
    }

    template <class Number>
        requires std::is_arithmetic_v<Number>
    static void append(std::string& out, Number value) {
        append_number(out, value);
    }
    void append(std::string& out, std::string_view text) const;
    void append(std::string& out, NodeCell cell) const;
    void append(std::string& out, std::optional<double> value) const;

private:
    void start_cell(std::string& out, std::size_t column) const;

    template <class Cell>
    void add_cells(std::string& out, std::size_t& column, const Cell& cell) const {
        start_cell(out, column++);
        append(out, cell);
    }
    template <class Cell>
    void add_cells(std::string& out, std::size_t& column, const std::vector<Cell>& cells) const {
        for (const Cell& cell : cells) {
            add_cells(out, column, cell);
        }
    }

    std::vector<std::string> columns_;  // as they are written
    bool json_;
};

}  // namespace epinet::app

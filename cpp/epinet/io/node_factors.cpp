#include "epinet/io/node_factors.hpp"

#include <algorithm>
#include <span>
#include <string>
#include <utility>

#include "epinet/graph/node_set.hpp"
#include "epinet/io/fields.hpp"
#include "epinet/io/header_names.hpp"
#include "epinet/io/layout.hpp"
#include "epinet/io/numbers.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

struct FactorRow {
    std::uint64_t line;
    Row cells;

    [[nodiscard]] std::string_view operator[](std::size_t i) const {
        return i < cells.size() ? cells[i] : std::string_view();
    }
};

struct FactorTable {
    Row header;
    std::vector<FactorRow> body;
    char separator = blanks;
    std::size_t width = 0;
};

// The first that cuts half of the lines with a digit in them, which leaves most titles out.
char separator_of(std::span<const NumberedLine> lines) {
    for (const char separator : std::string_view("\t;,|")) {
        int balance = 0;
        bool is_used = false;
        for (const auto& [number, text] : lines) {
            if (!is_comment(trim(text)) && text.find_first_of("0123456789") != npos) {
                const bool is_cut = is_separated_by(text, separator);
                balance += is_cut ? 1 : -1;
                is_used = is_used || is_cut;
            }
        }
        if (is_used && balance >= 0) {
            return separator;
        }
    }
    return blanks;
}

FactorTable factor_table(std::string_view text, const FindNode& find_node) {
    const std::vector<NumberedLine> lines = filled_lines(text);
    FactorTable table{.header{}, .body{}, .separator = separator_of(lines)};
    FieldSplitter splitter;
    for (const auto& [number, line] : lines) {
        const bool is_whole = splitter.split(line, table.separator);
        const auto& cells = splitter.fields();
        const bool starts_with_node = !cells.empty() && find_node(cells[0]) != no_node;
        if (!starts_with_node && is_comment(trim(line))) {
            continue;
        }
        if (!is_whole) {
            throw ParseError(number, "a quote is left open");
        }
        const bool is_total = !starts_with_node && !cells.empty() && names_a_total(cells[0]);
        const bool is_data = !is_total && std::ranges::any_of(cells, [&](std::string_view cell) {
            return find_node(cell) != no_node || read_number(cell).is_number();
        });
        if (is_data) {
            table.body.push_back({number, Row(cells.begin(), cells.end())});
            table.width = std::max(table.width, cells.size());
        } else if (table.body.empty()) {
            table.header.assign(cells.begin(), cells.end());
        }
    }
    require(!table.body.empty(), "the file lists no nodes");
    table.header.resize(table.width);
    return table;
}

// Of the labels, and of the factors.
std::pair<std::size_t, std::size_t> choose_factor_columns(const FactorTable& table,
                                                          std::string_view name,
                                                          const FindNode& find_node) {
    const Row& header = table.header;
    auto named = find_column(header, name);
    named = named ? named : find_column(header, "factor");
    // As pandas and R write them.
    const bool has_row_numbers =
        table.width > 2 && header[0].empty() && !header[1].empty() && !header[2].empty();
    std::vector<std::size_t> others;
    for (std::size_t i = has_row_numbers ? 1 : 0; i < table.width; ++i) {
        if (i != named) {
            others.push_back(i);
        }
    }
    require(!others.empty(), "expected a column of labels beside the one of factors");
    const auto any_cell = [&](std::size_t i, const auto& test) {
        return std::ranges::any_of(table.body, [&](const FactorRow& row) { return test(row[i]); });
    };
    const auto evidence_of_labels = [&](std::size_t i) {
        return std::pair(std::ranges::count(node_id_names(), plain_name(header[i])),
                         any_cell(i, [&](auto cell) { return find_node(cell) != no_node; }));
    };
    const std::size_t labels = std::ranges::max(others, {}, evidence_of_labels);
    std::erase_if(others, [&](std::size_t i) {
        return i == labels || !any_cell(i, [](auto cell) { return read_number(cell).is_number(); });
    });
    require(named || others.size() == 1,
            "expected a column of labels and one of factors, or one called ", name, ", got ",
            others.size(), " of numbers");
    return {labels, named ? *named : others[0]};
}

}  // namespace

std::vector<double> parse_node_factors(std::string_view text, std::string_view name, Node n_nodes,
                                       const FindNode& find_node) {
    const FactorTable table = factor_table(text, find_node);
    const auto [labels, numbers] = choose_factor_columns(table, name, find_node);
    NumberColumn column;
    NodeSet listed(n_nodes);
    std::vector<Node> nodes;
    for (const FactorRow& row : table.body) {
        const auto value = column.add(row.line, row[numbers]);
        if (!value && !row[numbers].empty() && !marks_missing_value(row[numbers])) {
            throw ParseError(row.line, "expected a number, got " + excerpt(row[numbers]));
        }
        const std::string_view label = row[labels];
        nodes.push_back(find_node(label));
        const auto refuse_unless = [&](bool holds, const char* fault) {
            if (!holds) {
                throw ParseError(row.line, excerpt(label) + fault);
            }
        };
        refuse_unless(nodes.back() != no_node, " is not a node of the graph");
        refuse_unless(listed.insert(nodes.back()), " came before");
        refuse_unless(value >= 0.0, " needs a factor of 0 or more");
    }
    const Buffer<double> values = column.finish(table.separator, false, without_thousands_marks);
    std::vector<double> factors(n_nodes, 1);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        factors[nodes[i]] = values[i];
    }
    return factors;
}

}  // namespace epinet

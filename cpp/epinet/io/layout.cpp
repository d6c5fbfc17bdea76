#include "epinet/io/layout.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <tuple>
#include <utility>

#include "epinet/io/lookalikes.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

using NamePair = std::pair<std::string_view, std::string_view>;

// Compared in lower case, without spaces and punctuation.
constexpr std::array<NamePair, 20> id_column_names{{
    {"source", "target"},
    {"from", "to"},
    {"src", "dst"},
    {"src", "dest"},
    {"src", "trg"},
    {"source", "destination"},
    {"origin", "destination"},
    {"fromnodeid", "tonodeid"},
    {"fromid", "toid"},
    {"fromnode", "tonode"},
    {"sourceid", "targetid"},
    {"sender", "receiver"},
    {"sender", "recipient"},
    {"ego", "alter"},
    {"infector", "infectee"},
    {"case", "contact"},
    {"person", "contact"},
    {"tail", "head"},
    {"i", "j"},
    {"u", "v"},
}};

std::string plain_name(std::string_view name) {
    std::string plain = to_lower(name);
    std::erase_if(plain, [](char c) { return c == ' ' || c == '_' || c == '-' || c == '.'; });
    return plain;
}

std::optional<std::size_t> find_column(const Row& header, std::string_view name) {
    const auto found = std::ranges::find(header, plain_name(name), plain_name);
    if (found == header.end()) {
        return std::nullopt;
    }
    return static_cast<std::size_t>(found - header.begin());
}

// Names such as source and target, or numbered ones such as node1 and node2.
std::optional<std::pair<std::size_t, std::size_t>> named_id_columns(const Row& row) {
    const auto both = [&](std::string_view first, std::string_view second) {
        const auto source = find_column(row, first);
        const auto target = find_column(row, second);
        return source && target ? std::optional(std::pair(*source, *target)) : std::nullopt;
    };
    for (const auto& [first, second] : id_column_names) {
        if (const auto columns = both(first, second)) {
            return columns;
        }
    }
    for (const std::string stem :
         {"node", "id", "person", "name", "vertex", "user", "actor", "v"}) {
        for (const auto& [first, second] : {NamePair{"1", "2"}, NamePair{"a", "b"}}) {
            if (const auto columns = both(concat(stem, first), concat(stem, second))) {
                return columns;
            }
        }
    }
    return std::nullopt;
}

char detect_separator(std::span<const NumberedLine> rows) {
    const auto body = rows.subspan(rows.size() > 1 ? 1 : 0);  // a header may be spaced otherwise
    const auto count_with = [&](char separator) {
        return static_cast<std::size_t>(std::ranges::count_if(
            body, [&](const NumberedLine& row) { return is_separated_by(row.text, separator); }));
    };
    const auto all_start_with_two_integers = [&](char split_at, char stop_at) {
        FieldSplitter splitter;
        return std::ranges::all_of(body, [&](const NumberedLine& row) {
            const auto start = std::string_view(row.text).substr(0, row.text.find(stop_at));
            const auto& fields = splitter.fields();
            return splitter.split(start, split_at) && fields.size() >= 2 && as_integer(fields[0]) &&
                   as_integer(fields[1]);
        });
    };

    for (const char separator : {'\t', ';', ','}) {
        // In "1 2 0,5" the comma is a decimal mark.
        if (count_with(separator) == body.size() &&
            (separator == ';' || !all_start_with_two_integers(blanks, separator))) {
            return separator;
        }
    }
    if (all_start_with_two_integers(blanks, '\n')) {
        return blanks;
    }
    if (all_start_with_two_integers(any_separator, '\n')) {
        return any_separator;
    }
    for (const char separator : {';', ',', '|'}) {
        if (2 * count_with(separator) >= body.size()) {
            return separator;
        }
    }
    return blanks;
}

Table split_rows(std::span<const NumberedLine> rows, char separator) {
    Table table;
    FieldSplitter splitter;
    for (const NumberedLine& row : rows) {
        splitter.split(row.text, separator);  // an open quote is reported when the row is read
        table.emplace_back(splitter.fields().begin(), splitter.fields().end());
    }
    return table;
}

bool starts_with_header(const Table& table, const ReadOptions& options) {
    const Row& first = table.front();
    const auto body = std::span(table).subspan(1);
    if (std::ranges::any_of(options.columns, [](const auto& name) { return !as_integer(name); })) {
        return true;
    }
    const auto recurs = [&](const std::string& name) {
        return std::ranges::any_of(
            body, [&](const Row& row) { return std::ranges::count(row, name) > 0; });
    };
    if (const auto columns = named_id_columns(first)) {
        return !recurs(first[columns->first]) && !recurs(first[columns->second]);
    }
    // Otherwise it takes a row of words, one of which stands above a column of numbers.
    const auto heads_numbers = [&](std::size_t column) {
        return std::ranges::all_of(
            body, [&](const Row& row) { return column >= row.size() || as_number(row[column]); });
    };
    if (body.empty() ||
        std::ranges::any_of(first, [](const auto& name) { return as_number(name).has_value(); })) {
        return false;
    }
    for (std::size_t column = 0; column < std::min(first.size(), body[0].size()); ++column) {
        if (heads_numbers(column) &&
            (column > 1 || !recurs(first[column == 0 ? 1 % first.size() : 0]))) {
            return true;
        }
    }
    return false;
}

std::size_t chosen_column(const std::string& choice, const Row& header) {
    if (const auto position = as_integer(choice); position && *position >= 0) {
        return static_cast<std::size_t>(*position);
    }
    if (const auto named = find_column(header, choice)) {
        return *named;
    }
    std::string names;
    for (const std::string& name : header) {
        names += (names.empty() ? "" : ", ") + excerpt(name);
    }
    throw ParseError(0, concat("there is no column ", excerpt(choice),
                               header.empty() ? " and no header" : "; the header has ", names));
}

void choose_columns(Layout& layout, const Table& body, const ReadOptions& options) {
    if (!options.columns.empty()) {
        layout.source_column = chosen_column(options.columns[0], layout.header);
        layout.target_column = chosen_column(options.columns[1], layout.header);
        require(layout.source_column != layout.target_column,
                "columns must be two different columns, got ", options.columns[0], " twice");
        return;
    }
    if (const auto named = named_id_columns(layout.header)) {
        std::tie(layout.source_column, layout.target_column) = *named;
        return;
    }
    refuse_matrix(body);
    // pandas and R head their column of row numbers with nothing.
    if (layout.header.size() >= 3 && layout.header[0].empty()) {
        layout.source_column = 1;
        layout.target_column = 2;
        return;
    }
    refuse_leading_non_id(body);
}

}  // namespace

Layout detect_layout(std::span<const NumberedLine> rows, const ReadOptions& options) {
    require(options.columns.empty() || options.columns.size() == 2,
            "columns must name two columns, got ", options.columns.size());
    Layout layout;
    if (rows.empty()) {
        return layout;
    }
    refuse_other_formats(rows);
    layout.separator = detect_separator(rows);
    Table table = split_rows(rows, layout.separator);
    if (options.header ? *options.header : starts_with_header(table, options)) {
        layout.header = std::move(table.front());
        table.erase(table.begin());
    }
    layout.n_columns = table.empty() ? layout.header.size() : table.front().size();
    if (!comes_in_runs(layout.separator)) {
        layout.n_columns = std::max(layout.n_columns, layout.header.size());
    }
    // R's write.table leaves the column of row names out of the header.
    if (!layout.header.empty() && layout.n_columns == layout.header.size() + 1 &&
        counts_rows(table, 0) && rows.back().text.starts_with('"')) {
        layout.header.insert(layout.header.begin(), "");
    }
    choose_columns(layout, table, options);
    layout.ragged_allowed = !options.columns.empty();
    return layout;
}

}  // namespace epinet

#include "epinet/io/layout.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <string_view>
#include <tuple>
#include <utility>

#include "epinet/io/header_names.hpp"
#include "epinet/io/lookalikes.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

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

bool starts_with_header(const Table& table) {
    const Row& first = table.front();
    const auto body = std::span(table).subspan(1);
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

// A title, or a spreadsheet's "sep=;", above the table.
std::size_t count_title_rows(std::span<const NumberedLine> rows) {
    const std::size_t most = std::min<std::size_t>(10, rows.size() - 1);
    const char separator = detect_separator(rows.last((rows.size() + 1) / 2));
    const Table table = split_rows(rows, separator);
    for (std::size_t k = 0; k < most; ++k) {
        if (named_id_columns(table[k]) &&
            starts_with_header({table.begin() + static_cast<std::ptrdiff_t>(k), table.end()})) {
            return k;
        }
    }
    const auto is_wordy = [](const NumberedLine& row) { return !starts_with_number(row.text); };
    const auto n_wordy = static_cast<std::size_t>(std::ranges::count_if(rows, is_wordy));
    const bool words_lead = n_wordy <= most && std::ranges::is_partitioned(rows, is_wordy);
    std::size_t k = 0;
    for (; k < most && is_wordy(rows[k]); ++k) {
        const Row& row = table[k];
        const bool is_one_cell = std::ranges::count_if(row, std::not_fn(&std::string::empty)) < 2;
        const bool is_misshapen =
            is_one_cell || (comes_in_runs(separator) && row.size() > table.back().size());
        const bool is_subtitle =
            k > 0 && (k + 1 < n_wordy || std::ranges::any_of(row, starts_with_number));
        if (!(words_lead ? is_misshapen || is_subtitle
                         : is_one_cell && !comes_in_runs(separator))) {
            break;
        }
    }
    return k;
}

// SNAP and Netzschleuder name their columns in the last comment.
Row header_in_comment(std::string_view comment, const Layout& layout) {
    comment.remove_prefix(std::min(comment.find_first_not_of("#%/ \t"), comment.size()));
    Table table = split_rows(std::array{NumberedLine{0, std::string(comment)}}, layout.separator);
    return table[0].size() == layout.n_columns && named_id_columns(table[0]) ? table[0] : Row();
}

void choose_id_columns(Layout& layout, const Table& body, const ReadOptions& options) {
    const auto named = named_id_columns(layout.header);
    layout.is_contact_list = options.contacts.value_or(named && named_time_column(layout.header) &&
                                                       !named_weight_column(layout.header));
    if (!options.columns.empty()) {
        layout.source_column = chosen_column(options.columns[0], layout.header);
        layout.target_column = chosen_column(options.columns[1], layout.header);
        require(layout.source_column != layout.target_column,
                "columns must be two different columns, got ", options.columns[0], " twice");
        return;
    }
    if (named) {
        std::tie(layout.source_column, layout.target_column) = *named;
        return;
    }
    // pandas and R head their column of row numbers with nothing.
    const bool has_row_numbers = layout.header.size() >= 3 && layout.header[0].empty();
    if (!options.contacts) {
        refuse_matrix(body);
        layout.is_contact_list = !has_row_numbers && starts_with_times(body);
    }
    if (has_row_numbers || layout.is_contact_list) {
        layout.source_column = 1;
        layout.target_column = 2;
    }
}

std::size_t choose_weight_column(const Layout& layout, const ReadOptions& options) {
    const std::size_t next = std::max(layout.source_column, layout.target_column) + 1;
    const auto named = named_weight_column(layout.header);
    if (!options.weight_column.empty()) {
        return chosen_column(options.weight_column, layout.header);
    }
    if (!named && next + 1 != layout.n_columns) {
        throw ParseError(
            0, next >= layout.n_columns
                   ? "there is no column of weights"
                   : "several columns could be the weights; set weight to one's name or position");
    }
    return named.value_or(next);
}

}  // namespace

Layout detect_layout(std::span<const NumberedLine> rows, std::string_view last_comment,
                     const ReadOptions& options) {
    require(options.columns.empty() || options.columns.size() == 2,
            "columns must name two columns, got ", options.columns.size());
    Layout layout;
    if (rows.empty()) {
        return layout;
    }
    refuse_other_formats(rows);
    layout.n_leading_rows = layout.n_title_rows =
        options.header == false ? 0 : count_title_rows(rows);
    rows = rows.subspan(layout.n_title_rows);
    layout.separator = detect_separator(rows);
    Table table = split_rows(rows, layout.separator);
    const bool names_first_row = std::ranges::any_of(options.columns, [&](const std::string& name) {
        return !as_integer(name) && find_column(table[0], name);
    });
    if (options.header ? *options.header : names_first_row || starts_with_header(table)) {
        layout.header = std::move(table.front());
        table.erase(table.begin());
        ++layout.n_leading_rows;
    }
    layout.n_columns = table.empty() ? layout.header.size() : table.front().size();
    if (layout.header.empty()) {
        layout.header = header_in_comment(last_comment, layout);
    } else if (!comes_in_runs(layout.separator)) {
        layout.n_columns = std::max(layout.n_columns, layout.header.size());
    }
    // R's write.table leaves the column of row names out of the header.
    if (!layout.header.empty() && layout.n_columns == layout.header.size() + 1 &&
        counts_rows(table, 0) && rows.back().text.starts_with('"')) {
        layout.header.insert(layout.header.begin(), "");
    }
    choose_id_columns(layout, table, options);
    if (options.weighted == true && (!layout.is_contact_list || !options.weight_column.empty())) {
        layout.weight_column = choose_weight_column(layout, options);
    }
    layout.ragged_allowed = !options.columns.empty();
    return layout;
}

}  // namespace epinet

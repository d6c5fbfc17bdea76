#include "epinet/io/heading.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "epinet/io/field_values.hpp"
#include "epinet/io/header_names.hpp"
#include "epinet/io/header_words.hpp"
#include "epinet/io/partner_lists.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr std::size_t most_title_rows = 10;

bool has_digit(std::string_view text) { return std::ranges::any_of(text, is_digit); }

// As when files were joined.
Table without_copies(std::span<const Row> rows, const Row& header) {
    Table others;
    std::ranges::copy_if(rows, std::back_inserter(others), [&](const Row& row) {
        const bool is_reordered = row.size() > 2 && row.size() < 50 &&
                                  std::ranges::is_permutation(row, header) &&
                                  reads_like_header(header);
        return !is_reordered && !std::ranges::equal(row, header, {}, to_lower, to_lower) &&
               !are_usual_id_names(cell_of(row, 0), cell_of(row, 1));
    });
    return others;
}

// Also as one of a series: person1 is no header above person3.
bool recurs(std::string_view name, const Sample& sample) {
    const std::string_view series = name.substr(0, name.find_last_not_of("0123456789") + 1);
    const bool is_numbered = !series.empty() && series.size() < name.size();
    for (std::size_t column = 0; column < sample.width(); ++column) {
        const auto& values = sample.values(column);
        const auto next = values.lower_bound(concat(series, "0"));
        if (values.contains(name) ||
            (is_numbered && next != values.end() && next->starts_with(series) &&
             std::ranges::all_of(next->substr(series.size()), is_digit))) {
            return true;
        }
    }
    return false;
}

std::size_t count_recurring(const Row& row, const Sample& sample) {
    const auto cells = std::span(row).first(std::min<std::size_t>(row.size(), 50));
    return static_cast<std::size_t>(
        std::ranges::count_if(cells, [&](const auto& name) { return recurs(name, sample); }));
}

// pandas heads columns that have no names with 0, 1, 2, and its row numbers with nothing.
bool is_numbered_by_pandas(const Row& first, const Sample& sample) {
    std::size_t start = 0;
    while (start + 2 < first.size() && topic_of(first[start]) == Topic::row_number) {
        ++start;
    }
    for (std::size_t i = start; i < first.size(); ++i) {
        if (first[i] != concat(i - start)) {
            return false;
        }
    }
    const auto is_above_words = [&](std::size_t column) {
        return !sample.values(column).empty() &&
               std::ranges::none_of(sample.values(column),
                                    [](auto value) { return as_integer(value).has_value(); });
    };
    return first.size() > 1 && (start > 0 || is_above_words(0) || is_above_words(1));
}

// Such as words above codes, or small letters above names.
bool is_written_unlike(std::string_view name, const std::set<std::string_view>& values) {
    const auto starts_with_capital = [](std::string_view value) { return is_capital(value[0]); };
    return !values.empty() && !stands_for_nobody(name) &&
           ((!has_digit(name) && std::ranges::all_of(values, has_digit)) ||
            (is_small_letter(name[0]) && std::ranges::all_of(values, starts_with_capital)));
}

bool is_header_of(const Row& first, const Sample& sample) {
    if (is_numbered_by_pandas(first, sample)) {
        return true;
    }
    if (reads_like_header(first)) {
        const auto twins = twin_columns(first);
        const auto [a, b] = twins.empty() ? ColumnPair(0, 1) : twins[0].columns;
        if (!recurs(first[a], sample) && !recurs(first[b], sample)) {
            return true;
        }
    }
    // Otherwise it takes a row of words, one of which stands above numbers or times.
    const auto is_value = [](const std::string& name) { return as_number(name) || is_time(name); };
    if (sample.rows().empty() || std::ranges::any_of(first, is_value)) {
        return sample.rows().empty() && first.size() > 2 && first[0].empty();
    }
    const std::string_view left = cell_of(first, 0);
    const std::string_view right = cell_of(first, 1);
    for (std::size_t column = 0; column < std::min(first.size(), sample.width()); ++column) {
        const bool heads_values = !sample.values(column).empty() &&
                                  std::ranges::all_of(sample.values(column), [](auto value) {
                                      return as_number(value) || is_time(value);
                                  });
        const bool is_name =
            !stands_for_nobody(first[column]) || (column == 0 && left.empty() && first.size() > 2);
        if (heads_values && is_name &&
            (column > 1 || !recurs(column == 0 ? right : left, sample))) {
            return true;
        }
    }
    std::size_t n_unlike = 0;
    for (std::size_t column = 0; column < std::min(first.size(), sample.width()); ++column) {
        n_unlike += is_written_unlike(first[column], sample.values(column)) ? 1 : 0;
    }
    return n_unlike >= 2 && sample.rows().size() >= 3 && count_recurring(first, sample) == 0;
}

bool starts_with_header(std::span<const Row> table) {
    const Table body = without_copies(table.subspan(1), table[0]);
    // A first edge that is merely stated again is no header.
    const bool is_restated = body.size() + 1 < table.size() && !reads_like_header(table[0]) &&
                             std::ranges::all_of(table[0], starts_with_number) && !table[0].empty();
    return !is_restated && is_header_of(table[0], Sample(body));
}

// Rows above a header are edges, not titles, if they name those who are named below it.
bool has_edges_above(std::span<const Row> table, std::size_t header) {
    const Table body = without_copies(table.subspan(header + 1), table[header]);
    const Sample sample(body);
    return std::ranges::any_of(table.first(header), [&](const Row& row) {
        const auto is_id = [&](std::size_t i) {
            return sample.values(0).contains(row[i]) || sample.values(1).contains(row[i]);
        };
        return row.size() == table[header].size() && row.size() > 1 && !row[1].empty() &&
               (sample.holds(0) == Holds::integers ? as_integer(row[0]) && as_integer(row[1])
                                                   : is_id(0) || (is_id(1) && !as_number(row[1])));
    });
}

// A title, or a spreadsheet's "sep=;", above the table.
std::size_t count_title_rows(std::span<const NumberedLine> rows) {
    const std::size_t most = std::min(most_title_rows, rows.size() - 1);
    const char separator = detect_separator(rows.last((rows.size() + 1) / 2));
    const Table table = split_rows(rows, separator);
    for (std::size_t k = 0; k < most; ++k) {
        // The words of a title may be those of a header, but there are more of them.
        const bool fits = !comes_in_runs(separator) || table[k].size() <= table.back().size();
        if (fits && reads_like_header(table[k]) &&
            starts_with_header(std::span(table).subspan(k))) {
            if (has_edges_above(table, k) ||
                (k > 0 && twin_columns(table[k]).empty() &&
                 table[k - 1].size() == table[k].size() && !table[k - 1][1].empty())) {
                break;
            }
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
            k > 0 &&
            (k + 1 < n_wordy || (std::ranges::any_of(row, starts_with_number) && !row[0].empty()));
        if (!(words_lead ? is_misshapen || is_subtitle
                         : is_one_cell && !comes_in_runs(separator))) {
            break;
        }
    }
    return k;
}

// Surveys export the questions, and sometimes codes for them, below the names of the columns.
bool describes_columns(const Row& row, const Sample& below) {
    if (below.rows().size() < 2 || count_recurring(row, below) > 0 ||
        std::ranges::any_of(row, [](const auto& cell) { return as_number(cell).has_value(); })) {
        return false;
    }
    const auto n_spaces = [](std::string_view text) { return std::ranges::count(text, ' '); };
    std::size_t n_unlike = 0;
    for (std::size_t column = 0; column < std::min(row.size(), below.width()); ++column) {
        const std::string& cell = row[column];
        const auto is_shorter = [&](auto value) {
            return value.starts_with('{') || n_spaces(value) < n_spaces(cell);
        };
        const std::size_t last_word = cell.rfind(' ') + 1;
        const bool is_phrase = last_word > 0 && last_word < cell.size() &&
                               (is_small_letter(cell[last_word]) || cell.ends_with('?')) &&
                               std::ranges::all_of(below.values(column), is_shorter);
        const bool is_above_values =
            below.is_numeric(column) || below.holds(column) == Holds::times;
        n_unlike += !stands_for_nobody(cell) && !is_time(cell) &&
                            (is_phrase || is_above_values || cell.starts_with("{\"") ||
                             is_written_unlike(cell, below.values(column)))
                        ? 1
                        : 0;
    }
    return n_unlike >= 2 || reads_like_header(row);
}

// Codes such as Q1 and Q2 above the questions that they stand for.
bool starts_with_codes(const Table& table) {
    if (table.size() < 4 || std::ranges::any_of(table[0], starts_with_number)) {
        return false;
    }
    const Table body(table.begin() + 2, table.end());
    const Sample sample(body);
    return count_recurring(table[0], sample) == 0 && describes_columns(table[1], sample);
}

// SNAP and Netzschleuder name their columns in the last comment.
Row header_in_comment(std::string_view comment, const Layout& layout) {
    comment.remove_prefix(std::min(comment.find_first_not_of("#%/ \t"), comment.size()));
    const Row names =
        split_rows(std::array{NumberedLine{0, std::string(comment)}}, layout.separator)[0];
    const bool is_prose = comes_in_runs(layout.separator) && twin_columns(names).empty();
    return names.size() == layout.n_columns && !is_prose && reads_like_header(names) ? names
                                                                                     : Row();
}

// R's write.table leaves the column of row names out of the header.
bool lacks_name_for_rows(const Layout& layout, const Sample& sample, bool is_quoted) {
    const std::size_t last = layout.header.size();
    if (layout.n_columns != last + 1 || !sample.is_unique(0) || sample.values(last).empty()) {
        return false;
    }
    const bool numbers_before_names = sample.holds(0) == Holds::integers &&
                                      sample.holds(1) == Holds::text &&
                                      sample.holds(2) == Holds::text;
    const bool ids_follow = sample.looks_like_ids({1, 2});
    if (numbers_before_names || (sample.holds(0) == Holds::integers && is_quoted) ||
        (ids_follow && (sample.counts_rows(0) || sample.share_in(0, 1) == 0))) {
        return true;
    }
    if (ids_follow) {
        throw ParseError(0,
                         "the rows have one field more than the header, so the first may be a row "
                         "name; if so, set columns=1,2, and if not, columns=0,1");
    }
    return false;
}

// The numbers of nodes and of edges, or of rows, columns and entries.
bool may_be_sizes(const Table& table) {
    const Row& first = table[0];
    if (table.size() < 4 || (first.size() != 2 && (first.size() != 3 || first[0] != first[1]))) {
        return false;
    }
    const std::int64_t n_nodes = as_integer(first[0]).value_or(0);
    return std::cmp_greater_equal(as_integer(first.back()).value_or(0), table.size() - 1) &&
           std::ranges::all_of(std::span(table).subspan(1), [&](const Row& row) {
               const auto u = as_integer(cell_of(row, 0));
               const auto v = as_integer(cell_of(row, 1));
               return u && v ? std::min(*u, *v) >= 0 && std::max(*u, *v) <= n_nodes
                             : !u && !v && n_nodes > 1;
           });
}

// Names that the rest of a well-knit network never uses.
bool stands_apart(const Table& table) {
    const Table rest(table.begin() + 1, table.end());
    const Sample sample(rest);
    return table[0].size() > 1 && std::ranges::none_of(table[0], has_digit) &&
           sample.looks_like_ids({0, 1}) && count_recurring(table[0], sample) == 0;
}

char separator_for(const Layout& layout, std::span<const NumberedLine> rows,
                   const ReadOptions& options) {
    if (options.is_from_memory) {
        return '\t';
    }
    if (layout.source_ends_in_colon) {
        return any_separator;
    }
    // In a list of partners many rows may be a single name. SIF goes by tabs if it has any.
    for (const char separator :
         layout.partners == Partners::after_kind ? std::string_view("\t") : "\t;,") {
        if (layout.partners > Partners::one && std::ranges::any_of(rows, [&](const auto& row) {
                return is_separated_by(trim(row.text), separator);
            })) {
            return separator;
        }
    }
    return detect_separator(rows);
}

}  // namespace

Table take_heading(Layout& layout, std::span<const NumberedLine> rows, const Preamble& preamble,
                   const ReadOptions& options) {
    const bool is_list = layout.partners > Partners::one;
    layout.source_ends_in_colon =
        layout.partners == Partners::rest_of_row && all_open_with_colon(rows);
    if (options.header != false && !options.is_from_memory && !is_list) {
        layout.n_title_rows = count_title_rows(rows);
    }
    rows = rows.subspan(layout.n_title_rows);
    layout.separator = separator_for(layout, rows, options);
    Table table = split_rows(rows, layout.separator);

    const bool names_first_row = std::ranges::any_of(options.columns, [&](const std::string& name) {
        return !as_integer(name) && find_column(table[0], name);
    });
    const bool names_layer = !options.layer_column.empty() && !as_integer(options.layer_column) &&
                             !is_list && find_column(table[0], options.layer_column) &&
                             std::ranges::none_of(table[0], starts_with_number);
    layout.may_open_with_sizes = options.header != false && !options.is_from_memory && !is_list &&
                                 !preamble.is_konect && may_be_sizes(table);
    if (layout.may_open_with_sizes) {
        table.erase(table.begin());
    } else if (options.header ? *options.header
                              : names_first_row || names_layer || starts_with_header(table) ||
                                    starts_with_codes(table)) {
        layout.header = table.front();
        table = without_copies(std::span(table).subspan(1), layout.header);
        layout.n_header_rows = 1;
        // A copy of the header among the first rows would upset the count of rows to skip.
        while (layout.n_header_rows < 3 && !table.empty() &&
               split_rows(rows.subspan(layout.n_header_rows, 1), layout.separator)[0] == table[0]) {
            Table below(table.begin() + 1, table.end());
            if (!describes_columns(table[0], Sample(below))) {
                break;
            }
            table = std::move(below);
            ++layout.n_header_rows;
        }
    } else {
        layout.may_have_header = !options.header && stands_apart(table);
    }

    layout.n_columns = table.empty() ? layout.header.size() : table.front().size();
    if (layout.header.empty()) {
        layout.header = is_list ? Row() : header_in_comment(preamble.last_comment, layout);
        return table;
    }
    const std::string& last = rows.back().text;
    const bool is_quoted =
        last.starts_with('"') && layout.separator != ',' && !options.is_from_memory;
    const bool has_positions = !options.columns.empty() && !names_first_row;
    if (!is_list && !has_positions && lacks_name_for_rows(layout, Sample(table), is_quoted)) {
        layout.header.insert(layout.header.begin(), "");
    }
    if (!comes_in_runs(layout.separator)) {
        layout.n_columns = std::max(layout.n_columns, layout.header.size());
    }
    return table;
}

}  // namespace epinet

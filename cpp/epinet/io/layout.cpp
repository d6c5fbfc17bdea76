#include "epinet/io/layout.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include "epinet/io/field_values.hpp"
#include "epinet/io/header_words.hpp"
#include "epinet/io/heading.hpp"
#include "epinet/io/id_columns.hpp"
#include "epinet/io/layer_columns.hpp"
#include "epinet/io/lookalikes.hpp"
#include "epinet/io/partner_lists.hpp"
#include "epinet/io/time_columns.hpp"
#include "epinet/io/weight_columns.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

// Among the codes of countries, NA is Namibia, unless it alone has no quotes, as R writes it.
bool is_na_a_name(const Layout& layout, const Sample& sample, std::span<const NumberedLine> rows) {
    const auto are_codes = [&](std::size_t column) {
        return std::ranges::all_of(sample.values(column), [](std::string_view id) {
            return id.size() == 2 && is_letter(id[0]) && is_letter(id[1]) &&
                   is_capital(id[0]) == is_capital(id[1]);
        });
    };
    const auto has = [&](std::string_view text) {
        return std::ranges::any_of(rows,
                                   [&](const auto& row) { return row.text.find(text) != npos; });
    };
    return are_codes(layout.source[0]) && are_codes(layout.target[0]) &&
           (!rows.back().text.starts_with('"') || has("\"NA\""));
}

// A spreadsheet may name each person once, and leave the cells below blank to mean the same.
bool may_source_be_blank(const Layout& layout, const Sample& sample) {
    const std::size_t column = layout.source[0];
    const auto n_named = std::ranges::count_if(
        sample.rows(), [&](const Row& row) { return !stands_for_nobody(cell_of(row, column)); });
    return names_an_infector(layout.name_of(column)) || column > layout.target[0] ||
           std::cmp_greater(n_named, sample.values(column).size()) ||
           (!sample.rows().empty() && cell_of(sample.rows()[0], column).empty());
}

}  // namespace

std::vector<NumberedLine> filled_lines(std::string_view text) {
    std::vector<NumberedLine> lines;
    text.remove_prefix(text.starts_with("\xEF\xBB\xBF") ? 3 : 0);
    for (std::uint64_t number = 1; !text.empty(); ++number) {
        const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
        text.remove_prefix(line.size());
        text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
        if (!is_empty_row(trim(line))) {
            lines.push_back({number, std::string(line)});
        }
    }
    return lines;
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
    // Tabs between names that hold spaces, with some names alone in their row.
    const auto has_no_other_blank = [](const NumberedLine& row) {
        return is_separated_by(row.text, '\t') || !is_separated_by(trim(row.text), ' ');
    };
    if (2 * count_with('\t') > body.size() && std::ranges::all_of(body, has_no_other_blank)) {
        return '\t';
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

Layout detect_layout(std::span<const NumberedLine> rows, const Preamble& preamble,
                     ReadOptions options) {
    require(options.columns.empty() || options.columns.size() == 2,
            "columns must name two columns, got ", options.columns.size());
    Layout layout;
    if (rows.empty()) {
        return layout;
    }
    refuse_other_formats(rows, options);
    layout.partners = declared_partners(rows, preamble, options);
    Table body = take_heading(layout, rows, preamble, options);
    const Row header = layout.header;
    if (!options.layer_column.empty()) {
        set_layer_column_aside(layout, body, options);
    }
    layout.ragged_allowed = !options.columns.empty();
    if (options.times) {
        options = set_time_columns_aside(layout, body, preamble, options);
    }
    const Sample sample(body);
    if (!settle_partner_lists(layout, sample, options)) {
        choose_id_columns(layout, sample, preamble, options);
        if (!options.text_ids) {
            refuse_lists_in_cells(layout, sample);
        }
    }
    if (options.times && options.weighted == true && options.weight_column.empty()) {
        options.weight_column = weight_column_of_contacts(layout, sample);
    }
    choose_weights(layout, sample, preamble, options);
    layout.header = header;
    if (layout.layer_column) {
        check_layer_column(layout);
    } else if (!options.times) {
        find_likely_layer_column(layout, sample);
    }
    layout.is_two_mode = options.two_mode.value_or(layout.is_two_mode);
    require(!options.times || !layout.is_two_mode || options.two_mode,
            "the rows pair people with groups or places, not with each other; set columns to the "
            "two people, or set two_mode=keep if the places are to pass infection on as people do");
    layout.na_is_a_name = is_na_a_name(layout, sample, rows);
    layout.source_may_be_blank = may_source_be_blank(layout, sample);
    layout.ragged_allowed = layout.ragged_allowed || layout.lists_partners();
    return layout;
}

}  // namespace epinet

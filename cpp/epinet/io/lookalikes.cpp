#include "epinet/io/lookalikes.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "epinet/io/field_values.hpp"
#include "epinet/io/header_words.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {

bool has_ending(std::string_view file_name, std::string_view ending) {
    const std::string name = to_lower(file_name);
    return name.ends_with(ending) || name.ends_with(concat(ending, ".gz"));
}

void refuse_other_formats(std::span<const NumberedLine> rows, const ReadOptions& options) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 17> openings{{
        {"version https://git-lfs", "a Git LFS pointer (fetch the real file with 'git lfs pull')"},
        {"<!doctype html", "a web page"},
        {"<html", "a web page"},
        {"<?xml", "XML"},
        {"<graphml", "GraphML"},
        {"<gexf", "GEXF"},
        {"graph [", "GML"},
        {"node [", "GML"},
        {"creator \"", "GML"},
        {"*vertices", "a Pajek network"},
        {"p sp ", "a DIMACS graph"},
        {"p edge ", "a DIMACS graph"},
        {"digraph ", "a Graphviz graph"},
        {"{\"", "JSON"},
        {"[{", "JSON"},
        {"\"nodes\":", "JSON"},
        {"*network", "a Pajek network"},
    }};
    const auto refuse = [](std::uint64_t line, std::string_view format) {
        throw OtherFormat(line, concat("this is ", format, ", not an edge list"));
    };
    if (options.is_from_memory) {
        return;
    }
    const Words first_words = words_of(rows[0].text);
    const auto opens_data = [](const NumberedLine& row) {
        return to_lower(trim(row.text)).ends_with("data:");
    };
    if (!first_words.empty() && first_words[0] == "dl" && std::ranges::any_of(rows, opens_data)) {
        refuse(rows[0].number, "UCINET DL");
    }
    if (options.partners == Partners::detect && options.columns.empty() &&
        (has_ending(options.file_name, ".graph") || has_ending(options.file_name, ".metis"))) {
        refuse(0, "METIS by its name");
    }
    for (const NumberedLine& row : rows) {
        const std::string start = to_lower(trim(row.text).substr(0, 32));
        for (const auto& [opening, format] : openings) {
            if (start.starts_with(opening)) {
                refuse(row.number, format);
            }
        }
    }
}

void refuse_matrix(const Row& header, const Sample& sample) {
    const Table& body = sample.rows();
    if (body.size() < 2 || body[0].size() < 3) {
        return;
    }
    const std::size_t width = body[0].size();
    const auto has_empty_diagonal = [&](std::size_t n_label_columns) {
        for (std::size_t i = 0; i < body.size(); ++i) {
            if (i + n_label_columns >= body[i].size() ||
                as_number(body[i][i + n_label_columns]).value_or(0) != 0) {
                return false;
            }
        }
        return true;
    };
    const bool square = width == body.size() || width == body.size() + 1;
    const bool wide = width > 12 && std::ranges::all_of(body, [](const Row& row) {
                          return std::ranges::count_if(row, [](const auto& field) {
                                     return !field.empty() && !as_number(field);
                                 }) <= 1;
                      });
    const bool numeric = std::ranges::all_of(body, [](const Row& row) {
        return row.size() > 1 && std::all_of(row.begin() + 1, row.end(), [](const auto& field) {
                   return field.empty() || as_number(field);
               });
    });
    std::size_t n_names_both_ways = 0;
    for (std::size_t column = 0; column < sample.width(); ++column) {
        if (column == 0 || sample.holds(column) == Holds::text) {
            const auto is_row_name = [&](const std::string& name) {
                return sample.values(column).contains(name);
            };
            n_names_both_ways =
                std::max(n_names_both_ways,
                         static_cast<std::size_t>(std::ranges::count_if(header, is_row_name)));
        }
    }
    const bool is_named =
        2 * n_names_both_ways > width && topic_of(header.back()) != Topic::made_up;
    const bool is_binary = width > 3 && std::ranges::all_of(body, [](const Row& row) {
                               return row.size() < 2 || std::all_of(
                                                            row.begin() + 1, row.end(),
                                                            [](const auto& field) {
                                                                return field.empty() ||
                                                                       field == "1" ||
                                                                       says_no_tie(field);
                                                            });
                           });
    const auto is_symmetric = [&](std::size_t offset) {
        for (std::size_t i = 0; i < body.size(); ++i) {
            for (std::size_t j = 0; j < i; ++j) {
                if (cell_of(body[i], j + offset) != cell_of(body[j], i + offset)) {
                    return false;
                }
            }
        }
        return true;
    };
    if (wide || is_named || is_binary ||
        (square && numeric && body.size() > 2 &&
         (has_empty_diagonal(width - body.size()) ||
          (width > 3 && is_symmetric(width - body.size()))))) {
        throw OtherFormat(
            0, concat("with ", width,
                      " columns of numbers this looks like an adjacency matrix or "
                      "list; set format to matrix or adjlist, two_mode if the rows are people and "
                      "the columns groups, or columns=0,1 if it is an edge list"));
    }
}

void refuse_lists_in_cells(const Layout& layout, const Sample& sample) {
    const auto& known = sample.values(layout.source[0]);
    for (const std::string_view cell : sample.values(layout.target[0])) {
        const std::size_t mark = cell.find_first_of(",;|");
        if (mark != npos && !known.contains(cell) &&
            (known.contains(trim(cell.substr(0, mark))) ||
             known.contains(trim(cell.substr(cell.find_last_of(",;|") + 1))))) {
            throw ParseError(
                0, concat(excerpt(cell),
                          " seems to list several people; give each a "
                          "cell and set format=adjlist, or set text_ids if it is one name"));
        }
    }
}

}  // namespace epinet

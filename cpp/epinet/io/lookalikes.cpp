#include "epinet/io/lookalikes.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <string_view>
#include <utility>

#include "epinet/io/header_names.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

std::set<std::string_view> values_in(const Table& body, std::size_t column) {
    std::set<std::string_view> values;
    for (const Row& row : body) {
        if (column < row.size()) {
            values.insert(row[column]);
        }
    }
    return values;
}

double share_found_in(const std::set<std::string_view>& values,
                      const std::set<std::string_view>& others) {
    const auto found = std::ranges::count_if(values, [&](auto v) { return others.contains(v); });
    return static_cast<double>(found) / static_cast<double>(values.size());
}

}  // namespace

void refuse_other_formats(std::span<const NumberedLine> rows) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 14> openings{{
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
    }};
    for (const NumberedLine& row : rows) {
        const std::string start = to_lower(trim(row.text).substr(0, 32));
        for (const auto& [opening, format] : openings) {
            if (start.starts_with(opening)) {
                throw ParseError(row.number, concat("this is ", format, ", not an edge list"));
            }
        }
    }
}

void refuse_matrix(const Table& body) {
    if (body.size() < 3) {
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
    if (wide || (square && numeric && has_empty_diagonal(width - body.size()))) {
        throw ParseError(0, concat("with ", width,
                                   " columns of numbers this looks like an adjacency matrix or "
                                   "list; if it is an edge list, choose the ids with columns=0,1"));
    }
}

bool starts_with_times(const Table& body) {
    const auto first = values_in(body, 0);
    const auto second = values_in(body, 1);
    const auto third = values_in(body, 2);
    if (third.size() < 3) {
        return false;
    }
    // The two id columns of an edge list draw on the same names, and other columns do not.
    const double third_shared = share_found_in(third, second);
    const bool last_two_share = std::min(third_shared, share_found_in(second, third)) >= 0.25;
    const bool first_is_apart = share_found_in(first, second) < 0.05 && first.size() > 1;
    const bool rises = std::ranges::is_sorted(
        body, {}, [](const Row& row) { return row.empty() ? 0 : as_number(row[0]).value_or(0); });
    const bool numbered = body.size() >= 20 && counts_rows(body, 0) && third.size() > 10;

    // People meet again and again, and never themselves.
    std::set<std::pair<std::string_view, std::string_view>> pairs;
    bool has_loops = false;
    for (const Row& row : body) {
        if (row.size() >= 3) {
            pairs.emplace(row[1], row[2]);
            has_loops = has_loops || row[1] == row[2];
        }
    }
    const bool meet_again = last_two_share && !has_loops && 5 * pairs.size() < 4 * body.size();
    if (body.size() >= 20 && meet_again && rises && first_is_apart && !numbered) {
        return true;
    }
    if (third_shared >= 0.25 &&
        (numbered || (first_is_apart && (rises || meet_again)) || (rises && meet_again))) {
        throw ParseError(0,
                         "the first column may hold times or row numbers rather than ids; if so, "
                         "set format=contacts or columns=1,2, and if not, columns=0,1");
    }
    return false;
}

bool is_footnote(std::string_view line, std::string_view last_row) {
    if (last_row.empty() || starts_with_number(line)) {
        return false;
    }
    line = line.substr(0, line.find_last_not_of(",;\t\"") + 1);
    line.remove_prefix(std::min(line.find_first_not_of(",;\t\""), line.size()));
    const std::string start = to_lower(line.substr(0, 16));
    if (names_a_total(line.substr(0, line.find_last_not_of("\":,;\t .0123456789") + 1))) {
        return true;
    }
    for (const std::string_view opening : {"note:", "notes:", "source:", "sources:", "* "}) {
        if (start.starts_with(opening)) {
            return true;
        }
    }
    const bool is_sentence = std::ranges::count(line, ' ') >= 3;
    return is_sentence &&
           (starts_with_number(last_row) ||
            (last_row.find_first_of(",;\t") != npos && line.find_first_of(",;\t") == npos));
}

bool counts_rows(const Table& body, std::size_t column) {
    std::int64_t expected = 0;
    for (const Row& row : body) {
        const auto value = column < row.size() ? as_integer(row[column]) : std::nullopt;
        expected = &row == body.data() && value == 1 ? 1 : expected;
        if (value != expected++) {
            return false;
        }
    }
    return true;
}

}  // namespace epinet

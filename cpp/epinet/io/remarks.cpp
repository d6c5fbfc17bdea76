#include "epinet/io/remarks.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "epinet/io/field_values.hpp"
#include "epinet/io/header_names.hpp"
#include "epinet/io/words.hpp"

namespace epinet {
namespace {

const WordSet& summing_words() {
    static const WordSet words(
        "total totals totale totales subtotal grand sum summe gesamt insgesamt world count number "
        "row rows record records edge edges node nodes link links ties pairs contacts lines "
        "entries observations mean average end eof all overall");
    return words;
}

// As in "Number of rows" or "rows affected".
bool sums_up(std::string_view phrase) {
    static const WordSet joining(
        "of in s x columns selected affected returned file data table list report");
    const Words words = words_of(phrase);
    return summing_words().has_any(words) && std::ranges::all_of(words, [](const auto& word) {
               return summing_words().has(word) || joining.has(word) || is_digit(word[0]);
           });
}

// A figure or a date where the body has a name, as in "Exported on,2021-05-03".
bool has_figure_for_name(std::string_view line, std::string_view body_row) {
    const auto second_cell = [](std::string_view row) {
        const auto* mark =
            std::ranges::find_if(row, [](char c) { return c == ',' || c == ';' || c == '\t'; });
        return std::string_view(mark == row.end() ? mark : mark + 1, row.end());
    };
    const std::string_view second = second_cell(line);
    if (!is_letter(line[0]) || second.empty() || is_letter(second[0]) ||
        !starts_with_number(second)) {
        return false;
    }
    const std::string_view usual = second_cell(body_row);
    const std::string_view name = usual.substr(0, usual.find_first_of(",;\t"));
    return !stands_for_nobody(trim(name)) && std::ranges::none_of(name, is_digit) &&
           std::ranges::any_of(name, is_letter);
}

// As in "(6 rows)" or "6 rows selected.".
bool counts_up(std::string_view line) {
    line = line.substr(0, line.find_last_not_of(".)]") + 1);
    const std::string_view last = line.substr(line.find_last_of(" ,;\t") + 1);
    return (summing_words().has(last) || last.ends_with("ed")) && sums_up(line);
}

bool is_cell_mark(char c) { return c == ',' || c == ';' || c == '\t' || c == '"'; }

template <class IsPart>
std::string_view start_of(std::string_view line, const IsPart& is_part) {
    return line.substr(
        0, static_cast<std::size_t>(std::ranges::find_if_not(line, is_part) - line.begin()));
}

// As in "Source: a survey", "Number of rows,6" or "Exported by".
bool opens_like_remark(std::string_view line, std::string_view body_row) {
    static const WordSet credits(
        "generated exported created downloaded printed extracted compiled");
    const std::string_view word = start_of(line, is_letter);
    const std::string_view phrase = start_of(line, [](char c) { return is_letter(c) || c == ' '; });
    const std::string_view rest = line.substr(phrase.size());
    if (!word.empty() && (rest.starts_with(':') || rest.starts_with('='))) {
        // Ids and times may have colons too, but no space after them.
        const bool is_spaced = rest.size() == 1 || rest[1] == ' ' || is_cell_mark(rest[1]);
        return summing_words().has(word) ||
               (body_row.find(rest[0]) == npos && (is_spaced || rest[0] == '='));
    }
    if (word.size() == phrase.size() && !rest.empty() && !is_cell_mark(rest[0])) {
        return false;  // the word is part of an id
    }
    if (!summing_words().has(word)) {
        return credits.has(word);
    }
    const bool has_figure = rest.empty() || std::ranges::any_of(rest, is_digit);
    return (has_figure && sums_up(phrase)) ||
           (names_a_total(word) && word.size() > 3 && to_lower(word) != "world");
}

}  // namespace

bool is_footnote(std::string_view line, std::string_view body_row) {
    if (body_row.empty() || (is_digit(line.front()) && is_digit(line.back()))) {
        return false;
    }
    while (!line.empty() && is_cell_mark(line.back())) {
        line.remove_suffix(1);
    }
    while (!line.empty() && is_cell_mark(line.front())) {
        line.remove_prefix(1);
    }
    if (line.empty() || !is_letter(line[0])) {  // as in "(6 rows)"
        const bool is_rule =
            line.size() > 2 && !is_digit(line[0]) && line.find_first_not_of("-=_* ") == npos;
        if (is_rule || line.starts_with("* ") || counts_up(line)) {
            return true;
        }
        if (starts_with_number(line)) {
            return false;
        }
    }
    if (!line.empty() &&
        (opens_like_remark(line, body_row) || has_figure_for_name(line, body_row))) {
        return true;
    }
    const bool is_sentence = std::ranges::count(line, ' ') >= 3;
    return is_sentence &&
           (starts_with_number(body_row) ||
            (std::ranges::none_of(line, is_cell_mark) && body_row.find_first_of(",;\t") != npos));
}

bool may_start_with_label(std::string_view comment) {
    return comment.size() > 1 && comment[0] != '/' &&
           (is_letter(comment[1]) || is_digit(comment[1]));
}

bool take_marked_labels(std::vector<NumberedLine>& rows, std::vector<NumberedLine>& comments) {
    std::vector<NumberedLine> all = rows;
    all.insert(all.end(), comments.begin(), comments.end());
    if (all.empty()) {
        return false;
    }
    std::ranges::sort(all, {}, &NumberedLine::number);
    const char separator = detect_separator(std::span(all).last((all.size() + 1) / 2));
    const Table table = split_rows(all, separator);
    const auto is_marked = [](std::string_view cell) {
        return is_comment(cell) && may_start_with_label(cell);
    };
    const std::size_t width =
        split_rows(std::span(rows.empty() ? all : rows).last(1), separator)[0].size();
    const bool is_second_id = std::ranges::any_of(
        table, [&](const Row& row) { return row.size() == width && is_marked(cell_of(row, 1)); });
    const bool are_all_below_header = rows.size() == 1 && all[0].number == rows[0].number &&
                                      !starts_with_number(rows[0].text) && comments.size() > 1;
    if (!is_second_id && !are_all_below_header) {
        return false;
    }
    rows.clear();
    comments.clear();
    for (std::size_t i = 0; i < all.size(); ++i) {
        const bool is_remark = is_comment(trim(all[i].text)) && table[i].size() != width;
        (is_remark ? comments : rows).push_back(std::move(all[i]));
    }
    return true;
}

}  // namespace epinet

// How EdgeListParser turns one row into edges, once the layout is known.
#include <algorithm>

#include "epinet/io/edge_list_parser.hpp"
#include "epinet/io/field_values.hpp"
#include "epinet/io/header_names.hpp"
#include "epinet/io/header_words.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {

std::string_view EdgeListParser::field(std::size_t column) const {
    return column < splitter_.fields().size() ? splitter_.fields()[column] : std::string_view();
}

std::string_view EdgeListParser::unguarded(std::string_view id) const {
    return id.substr(declared_edges_ && layout_.separator == ',' && id.starts_with('\'') ? 1 : 0);
}

bool EdgeListParser::is_nobody(std::string_view id) const {
    if (declared_edges_ || id.empty() || is_digit(id[0])) {
        return id.empty() && !declared_edges_;
    }
    return !options_.text_ids && stands_for_nobody(id) && (!layout_.na_is_a_name || id.size() != 2);
}

// Parts are joined by a slash. An id that lacks one of them is nobody's.
std::string_view EdgeListParser::id_in(const Columns& parts, std::string& joined) {
    if (parts.size() == 1) {
        return unguarded(field(parts[0]));
    }
    joined.clear();
    for (const std::size_t column : parts) {
        const std::string_view part = field(column);
        if (is_nobody(part)) {
            return part;
        }
        const auto number = options_.text_ids ? std::nullopt : as_integer(part);
        joined += joined.empty() ? "" : "/";
        for (const char c : number ? std::to_string(*number) : std::string(part)) {
            joined += c == '/' || c == '\\' ? "\\" : "";
            joined += c;
        }
    }
    return joined;
}

void EdgeListParser::take_row(std::uint64_t number, std::string_view row) {
    if (!splitter_.split(row, layout_.separator)) {
        throw ParseError(number, concat("the quotes in ", excerpt(row), " do not match"));
    }
    const std::size_t width = splitter_.fields().size();
    widest_row_ = std::max(widest_row_, width);
    const std::string_view source = id_in(layout_.source, joined_ids_[0]);
    const std::string_view target = id_in(layout_.target, joined_ids_[1]);
    if (take_if_header(number)) {
        return;
    }
    if (layout_.lists_partners() || !layout_.further_targets.empty()) {
        take_partners(number, source);
        return;
    }
    const std::size_t last_column = std::max(layout_.source.back(), layout_.target.back());
    if (last_column >= width) {
        throw ParseError(
            number, concat("expected two node ids",
                           last_column > 1 ? concat(" in columns ", layout_.source.back(), " and ",
                                                    layout_.target.back())
                                           : "",
                           ", got ", excerpt(row),
                           width == 1 && layout_.n_columns <= 2
                               ? "; if that is a node without edges, set format=adjlist"
                               : ""));
    }
    if (width != layout_.n_columns && !layout_.ragged_allowed) {
        check_width(number, row);
    }
    if (matrix_market_ && !matrix_market_->is_edge(number, splitter_.fields())) {
        leave_out(Reason::no_tie, number);
        return;
    }
    if (is_nobody(source) || is_nobody(target)) {
        take_lone_id(number, source, target);
        return;
    }
    note_ids(number, source, target);
    if (layout_.tie_column && has_no_tie(number)) {
        leave_out(Reason::no_tie, number);
        collector_.add_node(source);
        collector_.add_node(target, true);
        return;
    }
    ++n_rows_;
    collector_.add_edge(source, target);
    if (layout_.weight_column || layout_.weighs_by_duration) {
        take_weight(number);
    }
    if (layout_.layer_column) {
        take_layer(number);
    }
    if (times_) {
        times_->add(number, splitter_.fields());
    }
}

// As when files were joined. Their columns must be in the same order.
bool EdgeListParser::take_if_header(std::uint64_t number) {
    const std::size_t column = layout_.source.back();
    const std::string_view source = field(column);
    const std::string_view target = field(layout_.target.back());
    const Row& header = layout_.header;
    if (declared_edges_ || source.empty()) {
        return false;
    }
    if (is_digit(source[0])) {  // pandas' own names come after a blank for its row numbers
        if (column == 0 || header.empty() || !field(0).empty() ||
            !std::ranges::equal(splitter_.fields(), header)) {
            return false;
        }
        leave_out(Reason::repeated_header, number);
        return true;
    }
    const auto same = [](std::string_view cell, std::string_view name) {
        return cell.size() == name.size() && !cell.empty() && (cell[0] | 32) == (name[0] | 32) &&
               (cell.back() | 32) == (name.back() | 32) && to_lower(cell) == to_lower(name);
    };
    // Without a name for the row names, the header is one field short.
    const std::size_t shift =
        header.size() == splitter_.fields().size() + 1 && header[0].empty() && column > 0 ? 1 : 0;
    const std::string_view first = layout_.name_of(column);
    const std::string_view second = layout_.name_of(layout_.target.back());
    bool is_header =
        same(field(column - shift), first) && same(field(layout_.target.back() - shift), second);
    bool is_reordered = same(source, second) && same(target, first);
    if (!is_header && options_.header != false && are_usual_id_names(source, target)) {
        is_header = true;
        is_reordered =
            twin_columns(Row{std::string(source), std::string(target)})[0].columns.first != 0;
    }
    if (is_header && layout_.weight_column && *layout_.weight_column < header.size()) {
        const std::string_view weight = field(*layout_.weight_column - shift);
        is_reordered = is_reordered || (!same(weight, header[*layout_.weight_column]) &&
                                        !named_weight_column({std::string(weight)}));
    }
    if (is_header && layout_.layer_column && layout_.layer_key.empty() &&
        *layout_.layer_column < header.size()) {
        is_reordered = is_reordered ||
                       !same(field(*layout_.layer_column - shift), header[*layout_.layer_column]);
    }
    const bool has_moved = !is_header && header.size() > 2 && !first.empty() &&
                           std::ranges::count(splitter_.fields(), first) > 0 &&
                           std::ranges::count(splitter_.fields(), second) > 0;
    if (is_reordered || has_moved) {
        throw ParseError(
            number,
            "the header comes again with its columns in another order; put them in one order");
    }
    if (is_header) {
        leave_out(Reason::repeated_header, number);
    }
    return is_header;
}

void EdgeListParser::take_partners(std::uint64_t number, std::string_view source) {
    const auto& fields = splitter_.fields();
    source.remove_suffix(layout_.source_ends_in_colon && source.ends_with(':') ? 1 : 0);
    if (is_nobody(source)) {
        throw ParseError(number, "the row does not say whose partners these are");
    }
    if (!layout_.further_targets.empty() && fields.size() == 1 &&
        source.find_first_of(" `") != npos) {
        throw ParseError(number,
                         concat("expected a person and their partners, got ", excerpt(source)));
    }
    if (layout_.partners == Partners::after_kind && !field(1).empty() && field(2).empty()) {
        throw ParseError(number,
                         "in SIF a row is a node alone, or a node, a kind of tie and its partners");
    }
    const auto link = [&](std::string_view target) {
        if (target.starts_with('{')) {
            throw ParseError(number, concat("expected a node, got ", excerpt(target),
                                            "; write the network as an edge list"));
        }
        if (!is_nobody(target)) {
            collector_.add_edge(source, target);
            if (layout_.layer_column) {
                take_layer(number);
            }
        }
    };
    ++n_rows_;
    collector_.add_node(source);
    if (layout_.lists_partners()) {
        std::ranges::for_each(std::span(fields).subspan(std::min(layout_.target[0], fields.size())),
                              link);
        return;
    }
    link(field(layout_.target[0]));
    for (const std::size_t column : layout_.further_targets) {
        link(field(column));
    }
}

// Somebody who named no contact, or a case with no known source, is still a node.
void EdgeListParser::take_lone_id(std::uint64_t number, std::string_view source,
                                  std::string_view target) {
    const bool is_second = is_nobody(source);
    const std::string_view id = is_second ? target : source;
    if (is_nobody(id) || (names_a_total(id) && to_lower(id) != "world")) {
        leave_out(is_nobody(id) ? Reason::nobody : Reason::total, number);
        return;
    }
    if (source.empty() && !layout_.source_may_be_blank) {
        throw ParseError(number,
                         "the first id is blank, which may mean nobody or the same as above; write "
                         "NA for nobody, or else fill it in");
    }
    note_ids(number, id, id);
    ++n_rows_;
    collector_.add_node(id, is_second);
    if (n_lone_rows_++ == 0) {
        first_lone_row_ = {number, std::string(id)};
    }
}

bool EdgeListParser::has_no_tie(std::uint64_t number) const {
    const std::string_view cell = field(layout_.tie_column.value_or(0));
    if (!says_no_tie(layout_.dict_key.empty() ? cell
                                              : dict_entry(cell, layout_.dict_key).value_or(""))) {
        return false;
    }
    if (layout_.zero_is_in_doubt) {
        throw ParseError(number,
                         "the third column is 0, which may say that the pair has no tie; set "
                         "weight=2 if it holds weights, or columns=0,1 if every row is an edge");
    }
    return true;
}

void EdgeListParser::take_weight(std::uint64_t number) {
    std::string_view weight = field(layout_.weight_column.value_or(0));
    std::string duration;
    if (layout_.weighs_by_duration && layout_.interval) {
        const std::string_view start = field(layout_.interval->first);
        const std::string_view end = field(layout_.interval->second);
        const auto from = as_time(start);
        const auto until = as_time(end);
        if (!from || !until || *until < *from) {
            throw ParseError(
                number,
                concat(
                    "expected a start and a later end, as numbers or like 2021-05-03 08:30, got ",
                    excerpt(start), " and ", excerpt(end)));
        }
        append_number(duration, *until - *from);
        weight = duration;
    } else if (!layout_.dict_key.empty()) {
        const auto entry = dict_entry(weight, layout_.dict_key);
        n_dicts_with_weight_ += entry ? 1 : 0;
        weight = entry.value_or("1");  // as networkx defines
    }
    if (!(weights_.add(number, weight) >= 0.0)) {
        throw ParseError(number, "expected a weight of 0 or more, got " + excerpt(weight));
    }
}

// A row of another width may be a name with a space in it, an adjacency list or a cut-off file.
void EdgeListParser::check_width(std::uint64_t number, std::string_view row) const {
    const auto& fields = splitter_.fields();
    if (fields.size() < layout_.n_columns) {
        const bool spaced = comes_in_runs(layout_.separator);
        if (!spaced || (layout_.n_columns == 3 && as_integer(fields[0]) && as_integer(fields[1]))) {
            return;
        }
    } else {
        const auto extra = std::span(fields).subspan(layout_.n_columns);
        const bool is_weight = extra.size() == 1 && as_number(extra[0]) && !as_integer(extra[0]);
        if (is_weight || std::ranges::all_of(extra, &std::string_view::empty)) {
            return;
        }
    }
    throw ParseError(
        number, concat(excerpt(row), " has ", fields.size(), " fields where the first row has ",
                       layout_.n_columns,
                       "; quote names that hold a separator, or choose the id "
                       "columns with columns=0,1; for an adjacency list or METIS, set format"));
}

void EdgeListParser::note_ids(std::uint64_t number, std::string_view source,
                              std::string_view target) {
    const auto is_text = [](std::string_view id) {
        return !std::ranges::all_of(id, is_digit) && !as_integer(id);
    };
    if (options_.text_ids || n_rows_with_text_ > 3 || (!is_text(source) && !is_text(target))) {
        return;
    }
    if (n_rows_with_text_++ == 0) {
        first_text_id_ = {number, std::string(is_text(source) ? source : target)};
    }
}

}  // namespace epinet

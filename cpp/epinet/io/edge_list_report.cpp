// What EdgeListParser tells about a file: the notes on the graph, and the full account.
#include <algorithm>
#include <array>

#include "epinet/io/edge_list_parser.hpp"
#include "epinet/io/header_words.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr std::size_t n_shown_lines = 5;

struct Wording {
    std::string_view reason;
    std::string_view option;
    std::string_view noun;  // for the notes, if it matters
};

// In the order of Reason.
constexpr std::array<Wording, 11> wordings{{
    {"a comment", "", ""},
    {"the format or the sizes", "", ""},
    {"a title", "header", "title row"},
    {"the header", "header", ""},
    {"a description of the columns", "", "descriptive row"},
    {"the header again", "", "repeated header"},
    {"a weight of 0, so no edge", "weight", "zero-weight row"},
    {"names nobody", "columns", "nameless row"},
    {"a total", "", "total row"},
    {"a total or a footnote at the end", "", ""},
    {"a comment that gives layers or attributes", "", ""},
}};

std::string counted(std::uint64_t count, std::string_view noun) {
    return concat(count, " ", noun, count == 1 ? "" : "s");
}

bool has_column(const Columns& columns, std::size_t column) {
    return std::ranges::count(columns, column) > 0;
}

}  // namespace

void EdgeListParser::leave_out(Reason reason, std::uint64_t line) {
    LeftOut& entry = left_out_[static_cast<std::size_t>(reason)];
    if (entry.count++ < n_shown_lines) {
        entry.first_lines.push_back(line);
    }
}

std::string_view EdgeListParser::format_name() const {
    if (matrix_market_) {
        return "Matrix Market";
    }
    if (layout_.partners == Partners::after_kind) {
        return "SIF";
    }
    if (layout_.lists_partners() || !layout_.further_targets.empty()) {
        return "adjacency list";
    }
    return layout_.is_contact_list || layout_.interval ? "contact list" : "edge list";
}

std::string EdgeListParser::shown(const Columns& parts) const {
    std::string names;
    for (const std::size_t column : parts) {
        const std::string_view name = layout_.name_of(column);
        names += concat(names.empty() ? "" : "+", name.empty() ? concat(column) : excerpt(name));
    }
    return names;
}

std::optional<ColumnRole> EdgeListParser::role_as_id(std::size_t column) const {
    const std::string name(layout_.name_of(column));
    const bool is_first = has_column(layout_.source, column);
    if (has_column(layout_.further_targets, column) ||
        (layout_.lists_partners() && column >= layout_.target[0])) {
        return ColumnRole{name, "a partner", true, "format"};
    }
    if (is_first || has_column(layout_.target, column)) {
        const char* part =
            (is_first ? layout_.source : layout_.target).size() > 1 ? "part of " : "";
        if (layout_.is_two_mode) {
            return ColumnRole{
                name,
                concat(part, is_first != layout_.people_are_second ? "the person" : "the group"),
                true, "two_mode"};
        }
        return ColumnRole{name, concat(part, is_first ? "the first person" : "the second person"),
                          true, "columns"};
    }
    return std::nullopt;
}

ColumnRole EdgeListParser::role_of(std::size_t column) const {
    if (auto role = role_as_id(column)) {
        return *role;
    }
    const std::string name(layout_.name_of(column));
    if (const auto& times = layout_.times; times && times->uses(column)) {
        if (times->length == column) {
            return {name, "how long the contact lasts", true, "duration"};
        }
        return has_column(times->start, column)
                   ? ColumnRole{name, "when the contact starts", true, "time"}
                   : ColumnRole{name, "when the contact ends", true, "end"};
    }
    if (layout_.layer_column == column) {
        return {name, layout_.weight_column == column ? "the weight and the layer" : "the layer",
                true, "layer"};
    }
    if (layout_.likely_layer_column == column) {
        return {name, "perhaps the layer", false, "layer"};
    }
    if (layout_.weight_column == column) {
        return {name, "the weight", true, "weight"};
    }
    if (layout_.tie_column == column && !layout_.zero_is_in_doubt) {
        return {name, "weights, of which only a 0 counts, as no edge", false, "weight"};
    }
    if (const auto when = layout_.interval;
        when && (when->first == column || when->second == column)) {
        return {name, concat("when the contact ", when->first == column ? "starts" : "ends"),
                layout_.weighs_by_duration, "weight"};
    }
    if (layout_.partners == Partners::after_kind) {
        return {name, "the kind of tie", false, "format"};
    }
    const Topic topic = column < layout_.header.size() ? topic_of(name) : Topic::unknown;
    if (times_) {
        return {name, "neither a person nor the time", false,
                topic == Topic::time ? "time" : "weight"};
    }
    if (topic == Topic::time ||
        (layout_.is_contact_list && layout_.header.empty() && column == 0)) {
        return {name, "the time", false, "columns"};
    }
    return topic == Topic::row_number
               ? ColumnRole{name, "row names", false, "columns"}
               : ColumnRole{name, "neither an id nor the weight", false, "weight"};
}

Account EdgeListParser::account() const {
    Account account;
    account.format = format_name();
    if (!shown_rows_.empty()) {
        const Table table = split_rows(
            shown_rows_, has_layout_ ? layout_.separator : detect_separator(shown_rows_));
        for (std::size_t i = 0; i < table.size(); ++i) {
            account.first_rows.push_back({shown_rows_[i].number, table[i]});
        }
    }
    for (std::size_t i = 0;
         has_layout_ && i < std::max({layout_.n_columns, layout_.header.size(), widest_row_});
         ++i) {
        account.columns.push_back(role_of(i));
    }
    account.rows_used = n_rows_ + (declared_edges_ ? n_lone_rows_ : 0);
    for (std::size_t i = 0; i < left_out_.size(); ++i) {
        if (left_out_[i].count > 0) {
            account.left_out.push_back({std::string(wordings[i].reason),
                                        std::string(wordings[i].option), left_out_[i].count,
                                        left_out_[i].first_lines});
        }
    }
    return account;
}

void EdgeListParser::describe_weights(std::vector<std::string>& notes) const {
    const bool is_weighted =
        counts_contacts() || layout_.weight_column || layout_.weighs_by_duration;
    if (counts_contacts()) {
        notes.emplace_back("the weights count each pair's contacts");
    } else if (layout_.weighs_by_duration) {
        notes.emplace_back(
            "the weights are each pair's time in contact, in seconds if by the clock");
    } else if (layout_.weight_column) {
        notes.push_back(layout_.dict_key.empty()
                            ? "weights in column " + shown({*layout_.weight_column})
                            : "weights in the attribute " + excerpt(layout_.dict_key));
    }
    std::size_t n_unused = 0;
    for (std::size_t column = 0; column < layout_.n_columns; ++column) {
        n_unused += role_of(column).is_used ? 0 : 1;
    }
    if (n_unused > 0 && (!counts_contacts() || n_unused > 1)) {
        notes.push_back(concat(
            counted(n_unused, "other column"), " not used",
            is_weighted || layout_.layer_column || times_ ? "" : "; the graph is unweighted"));
    }
    if (layout_.interval && !is_weighted) {
        notes.emplace_back("to weight each pair by its time in contact, set weight=duration");
    }
}

void EdgeListParser::describe_times(std::vector<std::string>& notes) const {
    if (const auto& times = layout_.times) {
        notes.push_back(
            concat(times->end.empty() ? "times" : "starts", " in column ", shown(times->start),
                   times->end.empty() ? "" : ", and ends in " + shown(times->end),
                   times->length ? ", and durations in " + shown({*times->length}) : ""));
    } else if (layout_.is_contact_list || layout_.interval) {
        notes.emplace_back("the contacts are added up; read_contacts and --timed keep their times");
    }
}

void EdgeListParser::describe_layers(std::vector<std::string>& notes) const {
    if (layout_.layer_column) {
        notes.push_back(layout_.layer_key.empty()
                            ? "layers in column " + shown({*layout_.layer_column})
                            : "layers in the attribute " + excerpt(layout_.layer_key));
    } else if (layout_.likely_layer_column) {
        notes.push_back(concat("if the column ", shown({*layout_.likely_layer_column}),
                               " says where pairs meet, set layer to it"));
    }
}

void EdgeListParser::describe_rows(std::vector<std::string>& notes) const {
    for (std::size_t i = 0; i < left_out_.size(); ++i) {
        if (left_out_[i].count > 0 && !wordings[i].noun.empty()) {
            notes.push_back(concat(counted(left_out_[i].count, wordings[i].noun),
                                   " skipped, from line ", left_out_[i].first_lines[0]));
        }
    }
    if (!footnotes_.empty()) {
        notes.push_back(concat(counted(footnotes_.size(), "closing row"), " skipped, from ",
                               excerpt(footnotes_[0].text)));
    }
    if (n_commented_rows_ > 0) {
        notes.push_back(concat(counted(n_commented_rows_, "row"), " commented out, from line ",
                               marked_lines_[0].number));
    }
    if (n_lone_rows_ > 0 && !declared_edges_) {
        notes.push_back(concat(counted(n_lone_rows_, "row"),
                               " with no partner, giving a node but no edge, from ",
                               excerpt(first_lone_row_.text), " in line ", first_lone_row_.number));
    }
    if (layout_.may_have_header) {
        notes.emplace_back(
            "the first row is taken for an edge, but its names occur nowhere else; set header if "
            "it names the columns");
    }
}

std::vector<std::string> EdgeListParser::describe() const {
    std::vector<std::string> notes;
    if (matrix_market_) {
        notes = matrix_market_->describe(layout_.weight_column.has_value());
    } else {
        const bool has_several = layout_.lists_partners() || !layout_.further_targets.empty();
        notes.push_back(concat(format_name(), " of ", counted(n_rows_, "row"), ", ids in columns ",
                               shown(layout_.source), " and ", shown(layout_.target),
                               has_several ? " onwards" : ""));
    }
    describe_weights(notes);
    describe_times(notes);
    describe_layers(notes);
    if (options_.directed == true) {
        notes.emplace_back(declared_undirected_
                               ? "the file is undirected, so each edge leads both ways"
                               : "each edge leads from the first id to the second");
    }
    if (options_.mutual && declared_undirected_) {
        notes.emplace_back("mutual has no effect, since the file is undirected");
    }
    if (layout_.is_two_mode) {
        notes.emplace_back(times_ ? "two-mode, so groups are nodes too"
                                  : "two-mode, so groups are nodes too; two_mode=project links "
                                    "their members instead");
    }
    describe_rows(notes);
    notes.insert(notes.end(), later_notes_.begin(), later_notes_.end());
    return notes;
}

}  // namespace epinet

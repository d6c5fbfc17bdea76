#include "epinet/io/edge_list_parser.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "epinet/io/edge_list_writer.hpp"
#include "epinet/io/remarks.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// How much of a file decides its layout.
constexpr std::size_t sample_rows = 1000;
constexpr std::size_t sample_bytes = std::size_t{1} << 20;

constexpr std::size_t max_footnotes = 100;
constexpr std::size_t n_shown_rows = 8;

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

}  // namespace

EdgeListParser::EdgeListParser(ReadOptions options)
    : options_(std::move(options)), collector_(options_.text_ids) {
    require(!options_.mutual || options_.directed != true,
            "mutual makes an undirected graph, so it cannot go with directed");
    if (options_.times) {
        require(
            !options_.mutual && options_.layer_column.empty() &&
                options_.partners <= Partners::one && options_.combine == Combine::same,
            "mutual, layer, combine and the formats adjlist and sif are not for timed contacts");
        options_.partners = Partners::one;
    }
}

void EdgeListParser::feed(std::string_view text) {
    const std::size_t whole_lines_end = text.find_last_of("\r\n") + 1;
    const std::size_t n_trailing = text.size() - whole_lines_end;
    while (!text.empty()) {
        if (std::exchange(after_carriage_return_, false) && text[0] == '\n') {
            text.remove_prefix(1);
            continue;
        }
        if (plain_rows_ && partial_line_.empty() && footnotes_.empty() &&
            collector_.takes_plain_ids()) {
            const std::size_t taken = take_plain_rows(text.substr(0, text.size() - n_trailing));
            text.remove_prefix(taken);
            if (taken > 0) {
                continue;
            }
        }
        const auto length = static_cast<std::size_t>(
            std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; }) -
            text.begin());
        const std::string_view piece = text.substr(0, length);
        if (piece.find('\0') != npos) {
            throw ParseError(n_lines_ + 1, "this is binary data, not text");
        }
        if (partial_line_.size() + length > max_line_bytes) {
            throw ParseError(n_lines_ + 1,
                             concat("the line is longer than the limit of ", max_line_bytes,
                                    " bytes, so this is not an edge list"));
        }
        if (length == text.size()) {
            partial_line_ += piece;
            return;
        }
        take_line(partial_line_.empty() ? piece : std::string_view(partial_line_ += piece));
        partial_line_.clear();
        after_carriage_return_ = text[length] == '\r';
        text.remove_prefix(length + 1);
    }
}

// Nearly all large files have only integers. `text` ends with a line end.
std::size_t EdgeListParser::take_plain_rows(std::string_view text) {
    const char separator = layout_.separator;
    const char either = separator == blanks ? '\t' : separator;
    const auto skip_separator = [&](const char*& cursor) {
        const char found = *cursor++;
        return found == separator || found == either;
    };
    const char* end = text.data() + text.size();
    const char* row = text.data();
    const bool has_times = times_.has_value();
    std::uint64_t n_taken = 0;
    for (const char* cursor = row; cursor != end; row = cursor, ++n_taken) {
        Node u = 0;
        Node v = 0;
        if (has_times) {
            if (!take_plain_contact(cursor)) {
                break;
            }
        } else if (read_plain_id(cursor, u) && skip_separator(cursor) && read_plain_id(cursor, v) &&
                   (*cursor == '\n' || *cursor == '\r')) {
            collector_.add_plain_edge(u, v);
        } else {
            break;
        }
        if (*cursor++ == '\r') {
            after_carriage_return_ = cursor == end;
            cursor += cursor != end && *cursor == '\n' ? 1 : 0;
        }
    }
    n_lines_ += n_taken;
    n_rows_ += n_taken;
    return static_cast<std::size_t>(row - text.data());
}

void EdgeListParser::take_line(std::string_view line) {
    ++n_lines_;
    line.remove_prefix(line.starts_with(byte_order_mark) ? byte_order_mark.size() : 0);
    const std::string_view trimmed = trim(line);
    if (is_empty_row(trimmed)) {
        return;
    }
    if (is_comment(trimmed)) {
        take_comment(trimmed);
        return;
    }
    if (shown_rows_.size() < n_shown_rows) {
        shown_rows_.push_back({n_lines_, std::string(line)});
    }
    if (footnotes_.size() < max_footnotes && !declared_edges_ && is_footnote(trimmed, last_row_)) {
        footnotes_.push_back({n_lines_, std::string(line)});
        return;
    }
    if (!footnotes_.empty()) {
        for (const auto& [number, text] : std::exchange(footnotes_, {})) {
            take_content(number, text);
        }
    }
    take_content(n_lines_, line);
}

void EdgeListParser::take_content(std::uint64_t number, std::string_view line) {
    if (has_layout_) {
        take_row(number, line);
    } else if (matrix_market_ && matrix_market_->take_size_line(number, line)) {
        leave_out(Reason::declaration, number);
    } else {
        last_row_ = first_rows_.empty() ? "" : line;  // the first may be a header
        first_rows_.push_back({number, std::string(line)});
        first_rows_bytes_ += line.size();
        if (first_rows_.size() == sample_rows || first_rows_bytes_ > sample_bytes) {
            settle_layout();
        }
    }
}

void EdgeListParser::take_comment(std::string_view comment) {
    const bool opens_file = !has_layout_ && first_rows_.empty();
    if (opens_file && take_declaration(comment)) {
        require(!options_.times || (!matrix_market_ && !declared_edges_),
                "this is a network without times; read it with read_graph, or without --timed");
        leave_out(Reason::declaration, n_lines_);
        return;
    }
    if (declared_edges_ && comment.starts_with(isolated_node_prefix)) {
        std::string_view id = comment.substr(isolated_node_prefix.size());
        id.remove_prefix(id.starts_with(',') ? 1 : 0);
        if (!splitter_.split(id, '\t') || splitter_.fields().size() != 1) {
            throw ParseError(n_lines_, concat("expected one node id, got ", excerpt(comment)));
        }
        collector_.add_node(unguarded(splitter_.fields()[0]));
        ++n_lone_rows_;
        return;
    }
    if (declared_edges_ && take_own_groups(comment)) {
        return;
    }
    if (opens_file) {
        preamble_.last_comment = comment;
        preamble_.is_from_networkx = preamble_.is_from_networkx || comment.starts_with("# GMT ");
    }
    if (declared_edges_ || matrix_market_ || !may_start_with_label(comment)) {
        leave_out(Reason::comment, n_lines_);
    } else if (has_layout_) {
        take_marked_line(n_lines_, comment);
    } else {
        marked_lines_.push_back({n_lines_, std::string(comment)});
        first_rows_bytes_ += comment.size();
        if (first_rows_bytes_ > sample_bytes) {
            settle_layout();
        }
    }
}

// Either an edge whose first id starts with # or %, or a comment.
void EdgeListParser::take_marked_line(std::uint64_t number, std::string_view line) {
    const bool has_shape =
        splitter_.split(line, layout_.separator) &&
        (splitter_.fields().size() == layout_.n_columns || layout_.lists_partners());
    if (has_shape && has_marked_labels_) {
        take_row(number, line);
        return;
    }
    leave_out(Reason::comment, number);
    if (has_shape && !shown_rows_.empty() && number > shown_rows_[0].number) {
        ++n_commented_rows_;
        if (marked_lines_.size() < max_footnotes) {
            marked_lines_.push_back({number, std::string(line)});
        }
    }
}

void EdgeListParser::settle_layout() {
    has_marked_labels_ = !matrix_market_ && take_marked_labels(first_rows_, marked_lines_);
    if (matrix_market_) {
        require(options_.layer_column.empty(), "a Matrix Market file has no layers");
        layout_.ragged_allowed = true;
        if (options_.weighted == true) {
            layout_.weight_column = 2;
        }
    } else {
        layout_ = detect_layout(first_rows_, preamble_, options_);
        plain_rows_ = layout_.n_columns == 2 && layout_.source == Columns{0} &&
                      layout_.target == Columns{1} && layout_.separator != any_separator &&
                      !layout_.weight_column && !layout_.lists_partners();
        if (layout_.times && options_.times) {
            prepare_for_times(*layout_.times, *options_.times);
        }
    }
    has_layout_ = true;
    for (const auto& [number, text] : std::exchange(marked_lines_, {})) {
        take_marked_line(number, text);
    }
    const std::vector<NumberedLine> rows = std::exchange(first_rows_, {});
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (i < layout_.n_title_rows) {
            leave_out(Reason::title, rows[i].number);
        } else if (i < layout_.n_title_rows + layout_.n_header_rows) {
            leave_out(i == layout_.n_title_rows ? Reason::header : Reason::description,
                      rows[i].number);
        } else if (i == layout_.n_title_rows && layout_.may_open_with_sizes) {
            size_line_ = rows[i];
        } else {
            take_row(rows[i].number, rows[i].text);
        }
    }
}

// Somebody may be called Total, which the rows above would show.
void EdgeListParser::settle_footnotes() {
    const std::vector<NumberedLine> rows = std::exchange(footnotes_, {});
    for (const auto& [number, text] : rows) {
        const bool has_shape =
            splitter_.split(text, layout_.separator) &&
            (splitter_.fields().size() == layout_.n_columns || layout_.lists_partners());
        const auto is_known = [&](const Columns& id) {
            return !as_number(field(id[0])) && collector_.has_text(field(id[0]));
        };
        if (has_shape && (is_known(layout_.source) || is_known(layout_.target))) {
            take_row(number, text);
        } else {
            leave_out(Reason::closing, number);
            footnotes_.push_back({number, text});
        }
    }
}

void EdgeListParser::refuse_doubtful_ids(const Labels& labels) const {
    // A few words among integers are far more often a total or a note than nodes.
    if (n_rows_with_text_ > 0 && n_rows_with_text_ <= 3 && n_rows_ >= 4 * n_rows_with_text_ + 1) {
        throw ParseError(first_text_id_.number,
                         concat(excerpt(first_text_id_.text),
                                " is not an integer like the other ids; remove the line, or set "
                                "text_ids if it names a node"));
    }
    constexpr std::array<std::int64_t, 6> codes{-1, -9, -88, -99, -999, -9999};
    const auto& ids = labels.integers;
    if (!declared_edges_ && ids.size() > 3 && std::ranges::count(codes, ids[0]) > 0 &&
        ids[1] >= 0) {
        throw ParseError(0, concat("the only negative id is ", ids[0],
                                   ", which may stand for nobody; if so, write NA in its place, "
                                   "and if not, set text_ids"));
    }
    FieldSplitter splitter;
    const auto is_node = [&](std::string_view id) {
        return std::ranges::binary_search(labels.texts, id);
    };
    for (const auto& [number, text] : marked_lines_) {
        splitter.split(text, layout_.separator);
        const auto& fields = splitter.fields();
        const bool is_tightly_separated = !labels.texts.empty() &&
                                          !comes_in_runs(layout_.separator) &&
                                          text.find(concat(layout_.separator, " ")) == npos;
        if (fields.size() > 1 &&
            (is_node(fields[0]) ||
             ((is_node(fields[1]) || is_tightly_separated) && !is_node(fields[0].substr(1))))) {
            throw ParseError(number, concat(excerpt(text),
                                            " may be a comment or an edge; put a space after the "
                                            "mark of a comment, or quotes around an id"));
        }
    }
}

// Returns the prefix that the people's labels got, if any.
std::string EdgeListParser::separate_modes(Labels& labels, std::vector<std::uint8_t>& modes) {
    std::array prefixes{concat(layout_.name_of(layout_.source.back()), " "),
                        concat(layout_.name_of(layout_.target.back()), " ")};
    if (std::ranges::count(prefixes, " ") > 0 || prefixes[0].starts_with(prefixes[1]) ||
        prefixes[1].starts_with(prefixes[0])) {
        prefixes = {"person ", "group "};
    }
    const std::size_t n_ids = labels.integers.size() + labels.texts.size();
    modes = collector_.separate_modes(labels, prefixes);
    for (std::uint8_t& mode : modes) {
        mode = (mode != 0) != layout_.people_are_second ? 1 : 0;
    }
    return modes.size() == n_ids ? "" : prefixes[layout_.people_are_second ? 1 : 0];
}

ParsedGraph EdgeListParser::finish() {
    if (!partial_line_.empty()) {
        take_line(std::exchange(partial_line_, {}));
    }
    if (!has_layout_) {
        settle_layout();
    }
    settle_footnotes();
    settle_sizes();
    settle_konect_sizes();
    const std::uint64_t n_stated =
        n_rows_ + left_out_[static_cast<std::size_t>(Reason::no_tie)].count;
    if (matrix_market_) {
        require(options_.two_mode != true, "two_mode cannot go with Matrix Market");
        matrix_market_->finish(n_stated, collector_);
    }
    if (declared_edges_ && *declared_edges_ != n_stated) {
        throw ParseError(
            0, concat("the first line promises ", *declared_edges_, " edges, but there are ",
                      n_stated, "; if the file was edited on purpose, delete that line"));
    }

    Labels labels = collector_.finish();
    refuse_doubtful_ids(labels);
    std::vector<Attribute> attributes = settle_attributes(labels);
    std::vector<std::uint8_t> modes;
    const std::string prefix = layout_.is_two_mode ? separate_modes(labels, modes) : "";
    const std::size_t n_nodes = labels.integers.size() + labels.texts.size();
    require(attributes.empty() || prefix.empty(),
            "the file gives each id one set of attributes, so two_mode cannot split them");
    if (n_nodes == 0 || (!declared_edges_ && n_lone_rows_ == n_stated && n_stated > 0 &&
                         !layout_.lists_partners())) {
        throw ParseError(0, n_lines_ == 0 ? "the file is empty" : "the file holds no edges");
    }
    if (!declared_edges_ && (options_.text_ids || layout_.na_is_a_name) &&
        std::ranges::binary_search(labels.texts, "NA")) {
        later_notes_.emplace_back(
            "'NA' is taken for a name; leave the cell blank if it means nobody");
    }
    Dropped of_contacts{};
    const auto times =
        times_ ? std::optional(build_timeline(*times_, labels, of_contacts)) : std::nullopt;
    auto [graph, dropped] =
        times ? SimplifiedGraph{times->timeline.graph(), of_contacts} : build_graph(n_nodes);
    return {std::move(graph), std::move(labels),     dropped, describe(), std::move(modes),
            prefix,           std::move(attributes), times};
}

SimplifiedGraph EdgeListParser::build_graph(std::size_t n_nodes) {
    Buffer<Edge>& edges = collector_.edges();
    Buffer<double> weights = weights_.finish(
        layout_.dict_key.empty() && !layout_.weighs_by_duration ? layout_.separator : ',', false,
        without_thousands_marks);
    if (layout_.weight_column && !layout_.dict_key.empty() && n_dicts_with_weight_ == 0) {
        throw ParseError(0, concat("no edge has ", excerpt(layout_.dict_key),
                                   "; set weight to the name of an attribute"));
    }
    if (counts_contacts()) {
        weights.resize(edges.size());
        std::ranges::fill(weights, 1);
    }
    const bool is_weighted =
        counts_contacts() || layout_.weight_column || layout_.weighs_by_duration;
    const bool is_directed = options_.directed == true;
    for (std::size_t i = edges.size(); is_directed && declared_undirected_ && i-- > 0;) {
        if (const auto [u, v] = edges[i]; u != v) {
            edges.push_back({v, u});
            if (is_weighted) {
                weights.push_back(double{weights[i]});
            }
            if (layout_.layer_column) {
                layer_of_edge_.push_back(LayerNumber{layer_of_edge_[i]});
            }
        }
    }

    Buffer<Edge> statements(is_weighted || layout_.layer_column ? edges.size() : 0);
    std::copy_n(edges.begin(), statements.size(), statements.begin());
    SimplifiedGraph built =
        is_directed
            ? graph_from_arcs(n_nodes, std::move(edges))
            : graph_from_edges(n_nodes, std::move(edges), options_.mutual && !declared_undirected_);
    const bool adds_up =
        counts_contacts() || ((layout_.is_contact_list || layout_.weighs_by_duration) &&
                              options_.combine == Combine::same);
    const Combine combine = adds_up ? Combine::sum : options_.combine;
    if (layer_names_.size() > 0) {
        add_layers(built,
                   {settle_layer_names(), statements, layer_of_edge_,
                    is_weighted ? std::optional<std::span<const double>>(weights) : std::nullopt,
                    combine});
        built.graph = declared_unweighted_ ? built.graph.unweighted() : built.graph;
    } else if (is_weighted) {
        built.graph = weigh(built.graph, statements, weights, combine);
    }
    return built;
}

}  // namespace epinet

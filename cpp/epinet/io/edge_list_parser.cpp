#include "epinet/io/edge_list_parser.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "epinet/io/edge_list_writer.hpp"
#include "epinet/io/header_names.hpp"
#include "epinet/io/lookalikes.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

// How much of a file decides its layout_.
constexpr std::size_t sample_rows = 1000;
constexpr std::size_t sample_bytes = std::size_t{1} << 20;

constexpr std::size_t max_footnotes = 100;

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Reads up to nine digits with no leading zero. The text must end in something else.
bool read_plain_id(const char*& cursor, Node& id) {
    const char* start = cursor;
    for (id = 0; is_digit(*cursor); ++cursor) {
        id = 10 * id + static_cast<Node>(*cursor - '0');
    }
    const auto length = cursor - start;
    return length == 1 || (length > 1 && length <= 9 && *start != '0');
}

}  // namespace

EdgeListParser::EdgeListParser(ReadOptions options)
    : options_(std::move(options)), collector_(options_.text_ids) {
    require(!options_.mutual || options_.directed != true,
            "mutual makes an undirected graph, so it cannot go with directed");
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

// Nearly all large files are two integers to a line. `text` ends with a line end.
std::size_t EdgeListParser::take_plain_rows(std::string_view text) {
    const char separator = layout_.separator;
    const char either = separator == blanks ? '\t' : separator;
    const char* end = text.data() + text.size();
    const char* row = text.data();
    std::uint64_t n_taken = 0;
    for (const char* cursor = row; cursor != end; row = cursor, ++n_taken) {
        Node u = 0;
        Node v = 0;
        if (!read_plain_id(cursor, u) || (*cursor != separator && *cursor != either)) {
            break;
        }
        ++cursor;
        if (!read_plain_id(cursor, v) || (*cursor != '\n' && *cursor != '\r')) {
            break;
        }
        collector_.add_plain_edge(u, v);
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
    } else if (footnotes_.size() < max_footnotes && !declared_edges_ &&
               is_footnote(trimmed, last_row_)) {
        footnotes_.push_back({n_lines_, std::string(line)});
    } else {
        for (const auto& [number, text] : std::exchange(footnotes_, {})) {
            take_content(number, text);
        }
        take_content(n_lines_, line);
    }
}

void EdgeListParser::take_content(std::uint64_t number, std::string_view line) {
    if (has_layout_) {
        take_row(number, line);
    } else if (!matrix_market_ || !matrix_market_->take_size_line(number, line)) {
        last_row_ = line;
        first_rows_.push_back({number, std::string(line)});
        first_rows_bytes_ += line.size();
        if (first_rows_.size() == sample_rows || first_rows_bytes_ > sample_bytes) {
            settle_layout();
        }
    }
}

void EdgeListParser::take_comment(std::string_view comment) {
    const bool opens_file = !has_layout_ && first_rows_.empty();
    if (opens_file && MatrixMarket::is_banner(comment)) {
        declared_undirected_ = matrix_market_.emplace(n_lines_, comment).is_symmetric();
    } else if (const auto own = opens_file ? read_own_banner(n_lines_, comment) : std::nullopt) {
        declared_edges_ = own->n_edges;
        declared_undirected_ = !own->directed;
        options_.directed = options_.directed.value_or(own->directed && !options_.mutual);
        options_.text_ids = options_.text_ids || own->text_ids;
        collector_ = EdgeCollector(options_.text_ids);
        has_layout_ = true;
        layout_.separator = own->separator;
        layout_.n_columns = own->weighted ? 3 : 2;
        if (options_.weighted.value_or(own->weighted)) {
            layout_.weight_column = 2;
        }
        plain_rows_ = !layout_.weight_column && !own->weighted;
    } else if (declared_edges_ && comment.starts_with(isolated_node_prefix)) {
        std::string_view id = comment.substr(isolated_node_prefix.size());
        id.remove_prefix(id.starts_with(',') ? 1 : 0);
        if (!splitter_.split(id, '\t') || splitter_.fields().size() != 1) {
            throw ParseError(n_lines_, concat("expected one node id, got ", excerpt(comment)));
        }
        collector_.add_node(unguarded(splitter_.fields()[0]));
    } else if (opens_file) {
        last_comment_ = comment;
    }
}

std::string_view EdgeListParser::unguarded(std::string_view id) const {
    return id.substr(declared_edges_ && layout_.separator == ',' && id.starts_with('\'') ? 1 : 0);
}

void EdgeListParser::settle_layout() {
    has_layout_ = true;
    if (matrix_market_) {
        layout_.ragged_allowed = true;
        if (options_.weighted == true) {
            layout_.weight_column = 2;
        }
    } else {
        layout_ = detect_layout(first_rows_, last_comment_, options_);
        plain_rows_ = layout_.n_columns == 2 && layout_.source_column == 0 &&
                      layout_.target_column == 1 && layout_.separator != any_separator &&
                      !layout_.weight_column;
    }
    for (const auto& [number, text] : std::span(first_rows_).subspan(layout_.n_leading_rows)) {
        take_row(number, text);
    }
    first_rows_ = {};
}

void EdgeListParser::take_row(std::uint64_t number, std::string_view row) {
    if (!splitter_.split(row, layout_.separator)) {
        throw ParseError(number, concat("the quotes in ", excerpt(row), " do not match"));
    }
    const auto& fields = splitter_.fields();
    const std::size_t last_column = std::max(layout_.source_column, layout_.target_column);
    const auto id_in = [&](std::size_t column) {
        if (column >= fields.size() || (fields[column].empty() && !declared_edges_)) {
            throw ParseError(number,
                             concat("expected two node ids",
                                    last_column > 1 ? concat(" in columns ", layout_.source_column,
                                                             " and ", layout_.target_column)
                                                    : "",
                                    ", got ", excerpt(row)));
        }
        return unguarded(fields[column]);
    };
    const std::string_view source = id_in(layout_.source_column);
    const std::string_view target = id_in(layout_.target_column);
    if (fields.size() != layout_.n_columns && !layout_.ragged_allowed) {
        check_width(number, row);
    }
    ++n_rows_;
    if (matrix_market_ && !matrix_market_->is_edge(number, fields)) {
        return;
    }
    note_ids(number, source, target);
    collector_.add_edge(source, target);
    if (const auto column = layout_.weight_column) {
        const std::string_view weight = *column < fields.size() ? fields[*column] : "";
        if (!(weights_.add(number, weight) >= 0.0)) {
            throw ParseError(number, "expected a weight of 0 or more, got " + excerpt(weight));
        }
    }
}

bool EdgeListParser::counts_contacts() const {
    return layout_.is_contact_list && !layout_.weight_column && options_.weighted.value_or(true);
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
    throw ParseError(number, concat(excerpt(row), " has ", fields.size(),
                                    " fields where the first row has ", layout_.n_columns,
                                    "; quote names that hold a separator, or choose the id "
                                    "columns with columns=0,1; for METIS, set format"));
}

void EdgeListParser::note_ids(std::uint64_t number, std::string_view source,
                              std::string_view target) {
    const auto is_text = [](std::string_view id) {
        return !std::ranges::all_of(id, is_digit) && !as_integer(id);
    };
    if (options_.text_ids || (!is_text(source) && !is_text(target))) {
        return;
    }
    const std::string_view id = is_text(source) ? source : target;
    n_rows_missing_an_id_ += marks_missing_value(id) ? 1 : 0;
    if (n_rows_with_text_++ == 0) {
        first_text_id_ = {number, std::string(id)};
    }
}

// A few words among integers are far more often a total, a note or a missing value than nodes.
void EdgeListParser::refuse_stray_text() const {
    const bool rare = n_rows_with_text_ <= 3 && n_rows_ >= 10 * n_rows_with_text_;
    if (n_rows_with_text_ > 0 && (rare || n_rows_missing_an_id_ == n_rows_with_text_)) {
        throw ParseError(first_text_id_.number,
                         concat(excerpt(first_text_id_.text),
                                " is not an integer like the other ids; remove the line, or set "
                                "text_ids if it names a node"));
    }
}

std::vector<std::string> EdgeListParser::describe() const {
    const auto name = [&](std::size_t column) {
        return column < layout_.header.size() ? excerpt(layout_.header[column]) : concat(column);
    };
    const auto counted = [](std::size_t count, const char* noun) {
        return concat(count, " ", noun, count == 1 ? "" : "s");
    };
    std::vector<std::string> notes;
    if (matrix_market_) {
        notes = matrix_market_->describe(layout_.weight_column.has_value());
    } else {
        notes.push_back(concat(layout_.is_contact_list ? "contact" : "edge", " list of ",
                               counted(n_rows_, "row"), ", ids in columns ",
                               name(layout_.source_column), " and ", name(layout_.target_column)));
    }
    if (counts_contacts()) {
        notes.emplace_back("the weights count each pair's contacts");
    } else if (layout_.weight_column) {
        notes.push_back("weights in column " + name(*layout_.weight_column));
    } else if (layout_.n_columns > 2) {
        notes.push_back(counted(layout_.n_columns - 2, "other column") +
                        " not used; the graph is unweighted");
    }
    if (options_.directed == true) {
        notes.emplace_back(declared_undirected_
                               ? "the file is undirected, so each edge leads both ways"
                               : "each edge leads from the first id to the second");
    }
    if (layout_.n_title_rows > 0) {
        notes.push_back(counted(layout_.n_title_rows, "title row") + " skipped");
    }
    if (!footnotes_.empty()) {
        notes.push_back(concat(counted(footnotes_.size(), "closing row"), " skipped, from ",
                               excerpt(footnotes_[0].text)));
    }
    return notes;
}

ParsedGraph EdgeListParser::finish() {
    if (!partial_line_.empty()) {
        take_line(std::exchange(partial_line_, {}));
    }
    if (!has_layout_) {
        settle_layout();
    }
    if (matrix_market_) {
        matrix_market_->finish(n_rows_, collector_);
    }
    if (declared_edges_ && *declared_edges_ != n_rows_) {
        throw ParseError(
            0, concat("the first line promises ", *declared_edges_, " edges, but there are ",
                      n_rows_, "; if the file was edited on purpose, delete that line"));
    }
    refuse_stray_text();

    Labels labels = collector_.finish();
    const std::size_t n_nodes = labels.integers.size() + labels.texts.size();
    if (n_nodes == 0) {
        throw ParseError(0, n_lines_ == 0 ? "the file is empty" : "the file holds no edges");
    }
    auto [graph, dropped] = build_graph(n_nodes);
    return {std::move(graph), std::move(labels), dropped, describe()};
}

SimplifiedGraph EdgeListParser::build_graph(std::size_t n_nodes) {
    Buffer<Edge>& edges = collector_.edges();
    Buffer<double> weights = weights_.finish(layout_.separator, false, without_thousands_marks);
    if (counts_contacts()) {
        weights.resize(edges.size());
        std::ranges::fill(weights, 1);
    }
    const bool is_weighted = counts_contacts() || layout_.weight_column;
    const bool is_directed = options_.directed == true;
    for (std::size_t i = edges.size(); is_directed && declared_undirected_ && i-- > 0;) {
        if (const auto [u, v] = edges[i]; u != v) {
            edges.push_back({v, u});
            if (is_weighted) {
                weights.push_back(double{weights[i]});
            }
        }
    }

    Buffer<Edge> statements(is_weighted ? edges.size() : 0);
    std::copy_n(edges.begin(), statements.size(), statements.begin());
    SimplifiedGraph built = is_directed
                                ? graph_from_arcs(n_nodes, std::move(edges))
                                : graph_from_edges(n_nodes, std::move(edges), options_.mutual);
    if (is_weighted) {
        const bool adds_up =
            counts_contacts() || (layout_.is_contact_list && options_.combine == Combine::same);
        built.graph =
            weigh(built.graph, statements, weights, adds_up ? Combine::sum : options_.combine);
    }
    return built;
}

}  // namespace epinet

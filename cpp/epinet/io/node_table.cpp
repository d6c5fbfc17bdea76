#include "epinet/io/node_table.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "epinet/graph/renumber.hpp"
#include "epinet/io/attribute_values.hpp"
#include "epinet/io/header_names.hpp"
#include "epinet/io/header_words.hpp"
#include "epinet/io/remarks.hpp"
#include "epinet/io/words.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

constexpr std::size_t most_rows_above_header = 10;

bool is_numeral_id(std::string_view cell) {
    return !cell.empty() && (std::ranges::all_of(cell, is_digit) || as_integer(cell));
}

// Up to its last cell that is filled.
std::size_t filled_width(const Row& row) {
    std::size_t width = row.size();
    while (width > 0 && row[width - 1].empty()) {
        --width;
    }
    return width;
}

std::ptrdiff_t n_words(const Row& row) {
    return std::ranges::count_if(row,
                                 [](auto& cell) { return !cell.empty() && is_letter(cell[0]); });
}

bool is_usual_id_name(std::string_view name) {
    return std::ranges::count(node_id_names(), plain_name(name)) > 0;
}

bool has_usual_names(const Row& row) {
    const auto has = [&](std::string_view name) { return find_column(row, name).has_value(); };
    return std::ranges::any_of(row, is_usual_id_name) || (has("x") && has("y")) || has("lat") ||
           has("latitude");
}

class NodeTableReader {
public:
    NodeTableReader(std::span<const ShownRow> rows, std::span<const std::string> linked,
                    const NodeTableOptions& options)
        : rows_(rows),
          linked_(linked.begin(), linked.end()),
          are_numbers_(!linked.empty() && std::ranges::all_of(linked, is_numeral_id)),
          options_(options) {}

    NodeTable read(std::span<const std::string> linked);

private:
    [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const {
        return cell_of(rows_[row].cells, column);
    }
    // pandas may write the id 7 as 7.0.
    [[nodiscard]] std::string as_id(std::string_view text) const {
        const auto number =
            are_numbers_ && !linked_.contains(text) ? as_integer(text) : std::nullopt;
        return number ? std::to_string(*number) : std::string(text);
    }
    [[nodiscard]] bool is_linked(std::string_view text) const {
        return linked_.contains(as_id(text));
    }
    [[nodiscard]] bool names_somebody(std::size_t row) const {
        return std::ranges::any_of(rows_[row].cells, [&](auto& text) { return is_linked(text); });
    }
    [[nodiscard]] bool is_remark(std::size_t row) const;
    [[nodiscard]] bool heads_its_columns(std::size_t row) const;
    [[nodiscard]] std::size_t n_linked_in(std::size_t column) const;
    [[nodiscard]] std::set<std::string_view> values_in(std::size_t column) const;
    [[nodiscard]] bool fits(std::size_t row) const;
    void find_body(std::size_t first);
    std::optional<std::size_t> find_header();
    std::optional<std::size_t> find_unusual_header(std::size_t n_above);
    void take_names(std::optional<std::size_t> header);
    void choose_id_column();
    void note_rows_of_words();
    void drop_closing_rows();
    void take_ids();
    void take_attributes();

    std::span<const ShownRow> rows_;
    std::unordered_set<std::string_view> linked_;
    bool are_numbers_;
    const NodeTableOptions& options_;
    std::size_t width_ = 0;
    std::size_t usual_width_ = 0;  // of the first row that names somebody
    NodeTable table_;
};

// Among ids that are numbers, a row of words is a title or a footnote.
bool NodeTableReader::is_remark(std::size_t row) const {
    return (is_comment(cell(row, 0)) && !is_linked(cell(row, 0))) ||
           (are_numbers_ && std::ranges::none_of(rows_[row].cells, is_numeral_id));
}

void NodeTableReader::find_body(std::size_t first) {
    table_.body.clear();
    width_ = 0;
    for (std::size_t row = first; row < rows_.size(); ++row) {
        checkpoint_at(row);
        if (!is_remark(row) && (first == 0 || rows_[row].cells != rows_[first - 1].cells)) {
            table_.body.push_back(row);
            width_ = std::max(width_, filled_width(rows_[row].cells));
        }
    }
    require(!table_.body.empty(), "the file holds no nodes");
}

// Whether a row of unusual names is a header, and not somebody without contacts.
bool NodeTableReader::heads_its_columns(std::size_t row) const {
    const Row& names = rows_[row].cells;
    bool is_unlike = reads_like_header(names);
    for (std::size_t column = 0; column < filled_width(names); ++column) {
        const std::string& name = names[column];
        std::size_t n_numbers = 0;
        std::size_t n_filled = 0;
        for (std::size_t below = row + 1; below < rows_.size(); ++below) {
            const std::string_view value = cell(below, column);
            if (!name.empty() && value == name && rows_[below].cells != names) {
                return false;
            }
            n_filled += is_blank_text(value) ? 0 : 1;
            n_numbers += starts_with_number(value) ? 1 : 0;
        }
        const Topic topic = topic_of(name);
        const bool is_word = !is_blank_text(name) && !starts_with_number(name);
        is_unlike = is_unlike || (is_word && 2 * n_numbers > n_filled) ||
                    (is_word && std::ranges::none_of(name, is_digit) && name.size() > 2 &&
                     (topic == Topic::attribute || (topic == Topic::person && column == 0)));
    }
    return is_unlike || (names[0].empty() && !cell(row + 1, 0).empty());
}

// The words of a title may be those of a header, but there are more or fewer of them.
bool NodeTableReader::fits(std::size_t row) const {
    const std::size_t width = filled_width(rows_[row].cells) - (cell(row, 0) == "#" ? 1 : 0);
    return (width > 1 || usual_width_ <= 2) && width + 1 >= usual_width_ &&
           (!comes_in_runs(options_.separator) || width <= width_);
}

std::optional<std::size_t> NodeTableReader::find_header() {
    if (options_.header) {
        return *options_.header ? std::optional<std::size_t>(0) : std::nullopt;
    }
    std::size_t n_above = 0;  // the rows before the first that names somebody in the network
    while (n_above < std::min(most_rows_above_header, rows_.size() - 1) &&
           !names_somebody(n_above)) {
        ++n_above;
    }
    find_body(0);
    usual_width_ = filled_width(rows_[n_above].cells);
    for (const bool must_fit : {true, false}) {
        for (std::size_t row = 0; row < std::min(most_rows_above_header, rows_.size()); ++row) {
            const bool may_be =
                must_fit ? row < n_above && fits(row) : !names_somebody(row) && row <= n_above;
            if (may_be && has_usual_names(rows_[row].cells)) {
                return row;
            }
        }
    }
    return find_unusual_header(n_above);
}

std::optional<std::size_t> NodeTableReader::find_unusual_header(std::size_t n_above) {
    if (are_numbers_ && table_.body[0] > 0) {
        std::size_t row = table_.body[0] - 1;
        if (row > 0 && fits(row - 1) && n_words(rows_[row - 1].cells) > n_words(rows_[row].cells)) {
            --row;  // the one below gives units
        }
        if (fits(row) && filled_width(rows_[row].cells) > 1 &&
            (!is_comment(cell(row, 0)) || heads_its_columns(row))) {
            return row;
        }
    }
    for (std::size_t row = 0; row < n_above; ++row) {
        const bool is_wide = filled_width(rows_[row].cells) > 1 || width_ == 1;
        if (is_wide && fits(row) && !is_comment(cell(row, 0))) {
            if (heads_its_columns(row) && !starts_with_number(cell(row, 0))) {
                return row;
            }
            if (!are_numbers_ && width_ > 1) {
                table_.notes.push_back(concat("the node list's ", excerpt(cell(row, 0)),
                                              " is taken for a person without contacts; if that "
                                              "row is a header, call its column of ids 'id'"));
            }
            break;
        }
    }
    return std::nullopt;
}

void NodeTableReader::take_names(std::optional<std::size_t> header) {
    Row& names = table_.names;
    if (header) {
        names = rows_[*header].cells;
        names.resize(filled_width(names));
        if (names.size() > width_ && names[0] == "#") {
            names.erase(names.begin());
        }
        if (!names.empty() && names[0].starts_with("# ")) {
            names[0].erase(0, 2);
        }
        // R's write.table leaves the column of row names out of the header.
        const bool is_short = names.size() + 1 == width_ && !names.empty() && !names[0].empty() &&
                              !options_.header && !values_in(width_ - 1).contains("");
        if (is_short &&
            (topic_of(names[0]) == Topic::attribute || n_linked_in(1) == linked_.size())) {
            names.insert(names.begin(), "");
        }
    }
    width_ = std::max(width_, names.size());
    if (!options_.names.empty()) {
        require(options_.names.size() == width_, "node_columns must name all ", width_,
                " columns, got ", options_.names.size(), " names");
        names = options_.names;
    }
    names.resize(width_);
}

std::set<std::string_view> NodeTableReader::values_in(std::size_t column) const {
    std::set<std::string_view> values;
    for (const std::size_t row : table_.body) {
        checkpoint_at(row);
        values.insert(cell(row, column));
    }
    return values;
}

std::size_t NodeTableReader::n_linked_in(std::size_t column) const {
    std::unordered_set<const char*> found;
    for (const std::size_t row : table_.body) {
        checkpoint_at(row);
        if (const auto id = linked_.find(as_id(cell(row, column))); id != linked_.end()) {
            found.insert(id->data());
        }
    }
    return found.size();
}

void NodeTableReader::choose_id_column() {
    const Row& names = table_.names;
    Columns named;
    for (const std::string_view name : node_id_names()) {
        if (const auto column = find_column(names, name)) {
            named.push_back(*column);
        }
    }
    const auto n_linked = [&](std::size_t column) { return n_linked_in(column); };
    if (!named.empty()) {
        table_.id_column = std::ranges::max(named, {}, n_linked);
        if (n_linked(table_.id_column) > 0) {
            return;
        }
    }
    // Row numbers may well cover the ids, so under a header they come last.
    const bool has_names = filled_width(names) > 0;
    const auto rank = [&](std::size_t column) {
        if (names[column].empty()) {
            return has_names ? 2 : 1;
        }
        return topic_of(names[column]) == Topic::person ? 0 : 1;
    };
    Columns columns(width_);
    std::iota(columns.begin(), columns.end(), 0);
    std::ranges::sort(columns, {},
                      [&](std::size_t column) { return std::pair(rank(column), column); });
    for (const std::size_t column : columns) {
        const bool may_be_ids =
            column == 0 || rank(column) == 0 ||
            (has_names && topic_of(names[column]) != Topic::attribute &&
             !is_group(topic_of(names[column])) && values_in(column).size() == table_.body.size());
        if (may_be_ids && 2 * n_linked(column) > linked_.size()) {
            table_.id_column = column;
            return;
        }
    }
}

// Between the people, one may be somebody whose id is not a number.
void NodeTableReader::note_rows_of_words() {
    const std::vector<std::size_t>& body = table_.body;
    for (std::size_t row = body.front(); row < body.back(); ++row) {
        const std::string_view id = cell(row, table_.id_column);
        if (is_remark(row) && !is_comment(cell(row, 0)) && !id.empty() &&
            id != table_.names[table_.id_column]) {
            table_.notes.push_back(
                concat("rows of the node list that hold no number are skipped, "
                       "such as that of ",
                       excerpt(id), " in line ", rows_[row].line));
            return;
        }
    }
}

void NodeTableReader::drop_closing_rows() {
    const auto text_of = [&](std::size_t row) {
        std::string text;
        for (const std::string& one : rows_[row].cells) {
            text += concat(text.empty() ? "" : ",", one);
        }
        return text;
    };
    std::vector<std::size_t>& body = table_.body;
    while (body.size() > 1 && options_.header != true) {
        const std::string_view id = cell(body.back(), table_.id_column);
        // Judged as among numbers, since a figure beside a name is usual here.
        if (is_linked(id) || is_numeral_id(id) || !is_footnote(text_of(body.back()), "0,0")) {
            return;
        }
        table_.notes.push_back(
            concat("the node list's closing row ", excerpt(text_of(body.back())), " is skipped"));
        body.pop_back();
    }
}

void NodeTableReader::take_ids() {
    std::unordered_map<std::string, std::size_t> row_of;
    for (const std::size_t row : std::exchange(table_.body, {})) {
        checkpoint_at(row);
        std::string id = as_id(cell(row, table_.id_column));
        if (id.empty()) {
            throw ParseError(rows_[row].line, "the id is empty");
        }
        const auto [first, is_new] = row_of.emplace(id, row);
        (is_new ? table_.body : table_.repeats).push_back(row);
        for (std::size_t column = 0; column < width_ && !is_new; ++column) {
            const std::string& name = table_.names[column];
            const std::string_view before = cell(first->second, column);
            if (column != table_.id_column && !name.empty() && before != cell(row, column)) {
                throw ParseError(
                    rows_[row].line,
                    concat("the id ", excerpt(id), " came before, in line ",
                           rows_[first->second].line, ", where its ", excerpt(name), " is ",
                           excerpt(before), " and not ", excerpt(cell(row, column))));
            }
        }
        if (is_new) {
            table_.ids.push_back(std::move(id));
        }
    }
    if (!table_.repeats.empty()) {
        table_.notes.push_back(
            concat("rows of the node list that only repeat another: ", table_.repeats.size()));
    }
}

void NodeTableReader::take_attributes() {
    std::vector<std::string_view> cells(table_.body.size());
    for (std::size_t column = 0; column < width_; ++column) {
        if (column != table_.id_column && !table_.names[column].empty()) {
            checkpoint();
            std::ranges::transform(table_.body, cells.begin(),
                                   [&](std::size_t row) { return cell(row, column); });
            table_.attributes.push_back(attribute_from_cells(table_.names[column], cells,
                                                             options_.separator, table_.notes));
        }
    }
}

NodeTable NodeTableReader::read(std::span<const std::string> linked) {
    require(!rows_.empty(), "the file holds no nodes");
    const std::optional<std::size_t> header = find_header();
    find_body(header ? *header + 1 : 0);
    take_names(header);
    choose_id_column();
    note_rows_of_words();
    drop_closing_rows();

    // Under a header, a first column without a name holds row names.
    Row& names = table_.names;
    std::set<std::string> taken;
    bool is_made_up = false;
    for (std::size_t column = 0; column < width_; ++column) {
        if (names[column].empty() && column != table_.id_column && options_.names.empty() &&
            (column > 0 || !header) && values_in(column) != std::set<std::string_view>{""}) {
            names[column] = concat("column_", column);
            is_made_up = true;
        }
        while (!names[column].empty() && !taken.insert(names[column]).second) {
            names[column] += concat("_", column);
        }
    }
    if (is_made_up) {
        table_.notes.emplace_back(
            "the node list has columns without names; set node_columns to name them");
    }
    take_ids();

    const std::unordered_set<std::string_view> listed(table_.ids.begin(), table_.ids.end());
    const auto is_unlisted = [&](const std::string& id) { return !listed.contains(id); };
    if (const auto first = std::ranges::find_if(linked, is_unlisted); first != linked.end()) {
        const std::string& name = names[table_.id_column];
        reject("the node list lacks ", std::ranges::count_if(linked, is_unlisted),
               " of the network's nodes, such as ", excerpt(*first),
               width_ == 1 ? ""
                           : concat(", in its column ",
                                    name.empty() ? concat(table_.id_column) : excerpt(name)));
    }
    take_attributes();
    return std::move(table_);
}

std::vector<ShownRow> rows_of_text(std::string_view text, char& separator) {
    const std::vector<NumberedLine> lines = filled_lines(text);
    require(!lines.empty(), "the file is empty");
    const auto last = std::span(lines).last(std::min<std::size_t>(lines.size(), 1000));
    separator = detect_separator(last);
    std::vector<ShownRow> rows;
    FieldSplitter splitter;
    for (const auto& [number, line] : lines) {
        if (line.find('\0') != npos) {
            throw ParseError(number, "this is binary data, not text");
        }
        if (!splitter.split(line, separator) && !is_comment(trim(line))) {
            throw ParseError(number, "a quote is left open");
        }
        Row cells;
        std::ranges::transform(splitter.fields(), std::back_inserter(cells),
                               [](auto cell) { return std::string(trim(cell)); });
        if (filled_width(cells) > 0) {
            rows.push_back({number, std::move(cells)});
        }
    }
    return rows;
}

// Nodes that `places` does not reach have none.
void move_codes(Attribute& attribute, std::span<const Node> places, std::size_t n_nodes) {
    auto& values = attribute.values;
    const auto none = static_cast<std::uint32_t>(std::ranges::find(values, "") - values.begin());
    if (none == values.size() && places.size() < n_nodes) {
        values.emplace_back();
    }
    std::vector<std::uint32_t> codes(n_nodes, none);
    for (std::size_t i = 0; i < places.size(); ++i) {
        codes[places[i]] = attribute.codes[i];
    }
    attribute.codes = std::move(codes);
}

}  // namespace

NodeTable read_node_table(std::span<const ShownRow> rows, std::span<const std::string> linked,
                          const NodeTableOptions& options) {
    return NodeTableReader(rows, linked, options).read(linked);
}

void add_node_table(ParsedGraph& parsed, std::string_view text, const Row& names) {
    std::vector<std::string> linked = parsed.labels.texts;
    for (const std::int64_t id : parsed.labels.integers) {
        linked.push_back(std::to_string(id));
    }
    NodeTableOptions options{.names = names};
    const std::vector<ShownRow> rows = rows_of_text(text, options.separator);
    NodeTable table = read_node_table(rows, linked, options);

    EdgeCollector collector(!parsed.labels.texts.empty());
    for (const std::string& id : table.ids) {
        collector.add_node(id);
    }
    parsed.labels = collector.finish();
    const auto places_of = [&](std::span<const std::string> ids) {
        std::vector<Node> places(ids.size());
        std::ranges::transform(ids, places.begin(),
                               [&](auto& id) { return find_label(parsed.labels, id); });
        return places;
    };
    const std::size_t n_nodes = parsed.labels.integers.size() + parsed.labels.texts.size();
    require(n_nodes == table.ids.size(), "two ids of the node list are the same number");
    const std::vector<Node> old_places = places_of(linked);
    const std::vector<Node> new_places = places_of(table.ids);
    parsed.graph = renumber(parsed.graph, old_places, n_nodes);
    if (parsed.times) {
        parsed.times->timeline = parsed.times->timeline.renumbered(old_places, n_nodes);
    }
    parsed.modes.clear();
    std::erase_if(parsed.attributes, [&](const Attribute& old) {
        return std::ranges::count(table.attributes, old.name, &Attribute::name) > 0;
    });
    for (Attribute& attribute : parsed.attributes) {
        move_codes(attribute, old_places, n_nodes);
    }
    for (Attribute& attribute : table.attributes) {
        move_codes(attribute, new_places, n_nodes);
        parsed.attributes.push_back(std::move(attribute));
    }
    parsed.notes.insert(parsed.notes.end(), table.notes.begin(), table.notes.end());
}

}  // namespace epinet

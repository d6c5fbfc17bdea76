// A streaming reader of edge lists, contact lists, adjacency lists, SIF and Matrix Market files. It
// takes UTF-8 text in pieces cut anywhere, and holds no more of it than the first rows and the
// current line.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/graph/attributes.hpp"
#include "epinet/graph/graph.hpp"
#include "epinet/graph/layering.hpp"
#include "epinet/io/account.hpp"
#include "epinet/io/contact_times.hpp"
#include "epinet/io/konect.hpp"
#include "epinet/io/layout.hpp"
#include "epinet/io/matrix_market.hpp"
#include "epinet/io/node_ids.hpp"
#include "epinet/io/numbers.hpp"

namespace epinet {

inline constexpr std::size_t max_line_bytes = std::size_t{1} << 20;

// For whoever unpacks a compressed file: past the first size, the ratio must hold. Real edge lists
// stay below 10.
inline constexpr std::int64_t freely_unpacked_bytes = std::int64_t{32} << 20;
inline constexpr std::int64_t max_compression_ratio = 200;

struct ParsedTimes {
    Timeline timeline;
    std::optional<DayZero> day_zero;
};

struct ParsedGraph {
    Graph graph;
    Labels labels;
    Dropped dropped;
    std::vector<std::string> notes;  // how the file was understood, and what went unused
    // For a two-mode table, 0 for each person and 1 for each group. Otherwise empty.
    std::vector<std::uint8_t> modes{};
    std::string person_prefix{};  // that their labels got, if they clashed with those of groups
    std::vector<Attribute> attributes{};
    std::optional<ParsedTimes> times{};  // if the options ask for them; `graph` is then their sum
};

class EdgeListParser {
public:
    explicit EdgeListParser(ReadOptions options);

    void feed(std::string_view text);
    ParsedGraph finish();
    // Also after an error, as far as the parser came.
    [[nodiscard]] Account account() const;

private:
    enum class Reason : std::uint8_t {
        comment,
        declaration,
        title,
        header,
        description,
        repeated_header,
        no_tie,
        nobody,
        total,
        closing,
        groups,
        n_reasons
    };

    enum class PlainField : std::uint8_t { source, target, start, end, unused };

    // From text to rows: edge_list_parser.cpp.
    std::size_t take_plain_rows(std::string_view text);
    void take_line(std::string_view line);
    void take_content(std::uint64_t number, std::string_view line);
    void take_comment(std::string_view comment);
    bool take_declaration(std::string_view comment);
    void take_marked_line(std::uint64_t number, std::string_view line);
    void settle_layout();
    void settle_footnotes();
    void settle_sizes();
    void settle_konect_sizes();
    void add_numbered_nodes(std::int64_t first, std::int64_t count, bool are_second);
    std::string separate_modes(Labels& labels, std::vector<std::uint8_t>& modes);
    void refuse_doubtful_ids(const Labels& labels) const;
    SimplifiedGraph build_graph(std::size_t n_nodes);

    // From a row to edges: edge_list_rows.cpp.
    void take_row(std::uint64_t number, std::string_view row);
    void take_partners(std::uint64_t number, std::string_view source);
    bool take_if_header(std::uint64_t number);
    void take_lone_id(std::uint64_t number, std::string_view source, std::string_view target);
    void take_weight(std::uint64_t number);
    [[nodiscard]] bool has_no_tie(std::uint64_t number) const;
    [[nodiscard]] std::string_view field(std::size_t column) const;
    [[nodiscard]] std::string_view unguarded(std::string_view id) const;
    std::string_view id_in(const Columns& parts, std::string& joined);
    [[nodiscard]] bool is_nobody(std::string_view id) const;
    void check_width(std::uint64_t number, std::string_view row) const;
    void note_ids(std::uint64_t number, std::string_view source, std::string_view target);

    // Layers and attributes: edge_list_groups.cpp.
    void take_layer(std::uint64_t number);
    std::vector<std::string> settle_layer_names();
    bool take_own_groups(std::string_view comment);
    std::vector<Attribute> settle_attributes(const Labels& labels);

    // Times: edge_list_contacts.cpp.
    void prepare_for_times(const TimeColumns& times, const TimeOptions& chosen);
    bool take_plain_contact(const char*& cursor);
    ParsedTimes build_timeline(ContactTimes& times, const Labels& labels, Dropped& dropped);

    // What is told about it: edge_list_report.cpp.
    void leave_out(Reason reason, std::uint64_t line);
    [[nodiscard]] std::string_view format_name() const;
    [[nodiscard]] std::optional<ColumnRole> role_as_id(std::size_t column) const;
    [[nodiscard]] ColumnRole role_of(std::size_t column) const;
    [[nodiscard]] std::string shown(const Columns& parts) const;
    [[nodiscard]] std::vector<std::string> describe() const;
    void describe_weights(std::vector<std::string>& notes) const;
    void describe_times(std::vector<std::string>& notes) const;
    void describe_layers(std::vector<std::string>& notes) const;
    void describe_rows(std::vector<std::string>& notes) const;

    [[nodiscard]] bool counts_contacts() const {
        return layout_.is_contact_list && !times_ && !layout_.weight_column &&
               !layout_.weighs_by_duration && options_.weighted.value_or(true);
    }

    ReadOptions options_;
    EdgeCollector collector_;
    FieldSplitter splitter_;
    std::array<std::string, 2> joined_ids_;

    std::string partial_line_;
    bool after_carriage_return_ = false;
    std::uint64_t n_lines_ = 0;

    std::vector<NumberedLine> first_rows_;
    std::size_t first_rows_bytes_ = 0;
    std::vector<NumberedLine> shown_rows_;
    Preamble preamble_;
    std::string last_row_;
    std::vector<NumberedLine> footnotes_;  // unless another row follows
    // Comments that have the shape of a row, or until the layout is known, that may have it.
    std::vector<NumberedLine> marked_lines_;
    bool has_marked_labels_ = false;
    std::optional<NumberedLine> size_line_;  // unless the end of the file disagrees
    bool has_layout_ = false;
    Layout layout_;
    NumberColumn weights_;
    std::optional<MatrixMarket> matrix_market_;
    std::optional<Konect> konect_;
    std::optional<std::uint64_t> declared_edges_;  // by a file of our own
    bool declared_undirected_ = false;
    bool plain_rows_ = false;  // whether take_plain_rows applies

    std::optional<ContactTimes> times_;
    std::vector<PlainField> plain_fields_;

    TextTable layer_names_;
    Buffer<LayerNumber> layer_of_edge_;
    bool declared_unweighted_ = false;        // although a pair may be in several layers
    std::vector<std::string> attribute_ids_;  // which the codes follow until the end
    std::vector<Attribute> attributes_;
    std::vector<TextTable> attribute_values_;

    std::uint64_t n_rows_ = 0;  // that were used
    std::array<LeftOut, static_cast<std::size_t>(Reason::n_reasons)> left_out_{};
    std::size_t widest_row_ = 0;
    std::uint64_t n_lone_rows_ = 0;
    NumberedLine first_lone_row_{};
    std::uint64_t n_commented_rows_ = 0;
    std::uint64_t n_dicts_with_weight_ = 0;
    std::uint64_t n_rows_with_text_ = 0;
    NumberedLine first_text_id_{};
    std::vector<std::string> later_notes_;
};

}  // namespace epinet

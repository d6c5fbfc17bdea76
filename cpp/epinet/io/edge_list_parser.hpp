// A streaming reader of edge lists and of Matrix Market coordinate files. It takes UTF-8 text in
// pieces cut anywhere, and holds no more of it than the first rows and the current line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/graph/graph.hpp"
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

struct ParsedGraph {
    Graph graph;
    Labels labels;
    Dropped dropped;
    std::vector<std::string> notes;  // how the file was understood, and what went unused
};

class EdgeListParser {
public:
    explicit EdgeListParser(ReadOptions options);

    void feed(std::string_view text);
    ParsedGraph finish();

private:
    std::size_t take_plain_rows(std::string_view text);
    void take_line(std::string_view line);
    void take_content(std::uint64_t number, std::string_view line);
    void take_comment(std::string_view comment);
    [[nodiscard]] std::string_view unguarded(std::string_view id) const;
    void settle_layout();
    void take_row(std::uint64_t number, std::string_view row);
    [[nodiscard]] bool counts_contacts() const;
    void check_width(std::uint64_t number, std::string_view row) const;
    void note_ids(std::uint64_t number, std::string_view source, std::string_view target);
    void refuse_stray_text() const;
    SimplifiedGraph build_graph(std::size_t n_nodes);
    [[nodiscard]] std::vector<std::string> describe() const;

    ReadOptions options_;
    EdgeCollector collector_;
    FieldSplitter splitter_;

    std::string partial_line_;
    bool after_carriage_return_ = false;
    std::uint64_t n_lines_ = 0;

    std::vector<NumberedLine> first_rows_;
    std::size_t first_rows_bytes_ = 0;
    std::string last_comment_;
    std::string last_row_;
    std::vector<NumberedLine> footnotes_;  // unless another row follows
    bool has_layout_ = false;
    Layout layout_;
    NumberColumn weights_;
    std::optional<MatrixMarket> matrix_market_;
    std::optional<std::uint64_t> declared_edges_;  // by a file of our own
    bool declared_undirected_ = false;
    bool plain_rows_ = false;  // whether take_plain_rows applies

    std::uint64_t n_rows_ = 0;
    std::uint64_t n_rows_with_text_ = 0;
    std::uint64_t n_rows_missing_an_id_ = 0;
    NumberedLine first_text_id_{};
};

}  // namespace epinet

// From the ids in a file to node indices. Nodes are numbered in the order of their ids, so the
// graph does not depend on the order of the lines. No array is ever as long as an id is large.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "epinet/graph/rows.hpp"
#include "epinet/io/words.hpp"

namespace epinet {

// One of the two is filled: `integers` if every id is one.
struct Labels {
    Buffer<std::int64_t> integers;
    std::vector<std::string> texts;
};

// no_node if there is none.
Node find_label(const Labels& labels, std::string_view label);

// Reads up to nine digits with no leading zero. The text must end in something else.
inline bool read_plain_id(const char*& cursor, Node& id) {
    const char* start = cursor;
    for (id = 0; is_digit(*cursor); ++cursor) {
        id = 10 * id + static_cast<Node>(*cursor - '0');
    }
    const auto length = cursor - start;
    return length == 1 || (length > 1 && length <= 9 && *start != '0');
}

// Gives each distinct text a number, in order of first appearance.
class TextTable {
public:
    Node number_of(std::string_view text);
    // Goes through all of them.
    [[nodiscard]] bool has(std::string_view text) const;
    [[nodiscard]] Node size() const { return static_cast<Node>(ends_.size()); }
    [[nodiscard]] std::string_view operator[](Node number) const;

private:
    struct Slot {
        std::uint32_t hash;
        Node number;  // plus 1, and 0 if the slot is free
    };

    void grow();

    std::string characters_;
    Buffer<std::uint64_t> ends_;
    Buffer<Slot> slots_;
};

class EdgeCollector {
public:
    explicit EdgeCollector(bool keep_text) : keep_text_(keep_text), by_text_(keep_text) {}

    // While every id is a plain integer below 2^31, ids are stored as they are.
    [[nodiscard]] bool takes_plain_ids() const { return !by_text_; }
    void add_plain_edge(Node u, Node v) { edges_.push_back({u, v}); }

    void add_edge(std::string_view u, std::string_view v);
    // `is_second` says which column it stood in, for two-mode tables.
    void add_node(std::string_view id, bool is_second = false);

    [[nodiscard]] bool has_text(std::string_view id) const { return texts_.has(id); }
    // The smallest and the largest id of an edge, if all are plain.
    [[nodiscard]] std::optional<std::pair<Node, Node>> plain_range() const;

    // Numbers the nodes. Until then edges() holds ids.
    Labels finish();
    Buffer<Edge>& edges() { return edges_; }

    // After finish(), for ids of two kinds. If some id is in both columns, every label gets its
    // column's prefix. Returns 1 for each node of the second column, and 0 for the others.
    std::vector<std::uint8_t> separate_modes(Labels& labels,
                                             const std::array<std::string, 2>& prefixes);

private:
    void accept(std::string_view id);
    Node code_of(std::string_view id);
    void switch_to_text();
    template <class Function>
    void recode(const Function& new_code);
    Labels rank_plain_ids(Node largest);
    Labels rank_texts();

    bool keep_text_;
    bool by_text_;
    Buffer<Edge> edges_;
    Buffer<Node> lone_nodes_;
    std::vector<bool> lone_is_second_;
    TextTable texts_;
};

}  // namespace epinet

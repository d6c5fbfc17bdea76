// What a Matrix Market coordinate file adds to an edge list: a banner, and a size line that
// declares the nodes and the number of entries.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "epinet/io/node_ids.hpp"

namespace epinet {

class MatrixMarket {
public:
    static bool is_banner(std::string_view comment);
    MatrixMarket(std::uint64_t line, std::string_view banner);

    // Returns whether `row` was the size line. Some collections leave it out.
    bool take_size_line(std::uint64_t line, std::string_view row);

    // Checks an entry against the size. A stored zero is no edge.
    [[nodiscard]] bool is_edge(std::uint64_t line, std::span<const std::string_view> fields) const;

    // Whether an entry also stands for its mirror image.
    [[nodiscard]] bool is_symmetric() const { return is_symmetric_; }

    // Checks that no entry is missing, and adds the declared nodes.
    void finish(std::uint64_t n_entries, EdgeCollector& collector) const;

    [[nodiscard]] std::vector<std::string> describe(bool values_used) const;

private:
    struct Size {
        std::int64_t n_nodes;
        std::int64_t n_entries;
    };

    bool has_values_;
    bool is_symmetric_;
    bool awaits_size_ = true;
    std::optional<Size> size_;
};

}  // namespace epinet

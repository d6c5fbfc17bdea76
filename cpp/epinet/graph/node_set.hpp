#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "epinet/graph/rows.hpp"
#include "epinet/runtime/buffer.hpp"

namespace epinet {

// One bit per node, so that the set for millions of nodes stays in cache.
class NodeSet {
public:
    explicit NodeSet(Node n_nodes) : words_(Buffer<std::uint32_t>::zeros(n_nodes / 32 + 1)) {}

    [[nodiscard]] bool contains(Node v) const { return ((words_[v / 32] >> (v % 32)) & 1) != 0; }
    void erase(Node v) { words_[v / 32] &= ~(1U << (v % 32)); }

    [[nodiscard]] const std::uint32_t* words() const { return words_.data(); }

    [[nodiscard]] NodeSet copy() const {
        NodeSet other(static_cast<Node>(32 * (words_.size() - 1)));
        std::ranges::copy(words_, other.words_.begin());
        return other;
    }

    // Undoes the insertion of `added` into a copy of `original`, in the cheaper way.
    void restore(const NodeSet& original, std::span<const Node> added) {
        if (added.size() > words_.size() / 16) {
            std::ranges::copy(original.words_, words_.begin());
            return;
        }
        for (const Node v : added) {
            erase(v);
        }
    }

    // Returns whether v is new.
    bool insert(Node v) {
        const std::uint32_t before = words_[v / 32];
        const std::uint32_t after = before | (1U << (v % 32));
        words_[v / 32] = after;
        return after != before;
    }

private:
    Buffer<std::uint32_t> words_;
};

}  // namespace epinet

// Finds a node's entry among the cases of the open window. It is a hash table that grows with the
// window, so a small outbreak on a large graph stays in the cache. Once it would be as large as the
// graph, each node has a slot of its own.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "epinet/engines/infections.hpp"

namespace epinet {

class EntryIndex {
public:
    // By value, so that a loop can keep it in registers.
    struct View {
        [[nodiscard]] std::size_t home_of(Node v) const { return v * multiplier >> shift; }
        [[nodiscard]] bool is_taken(std::uint32_t slot) const { return slot >= first_number; }

        // The slot of v's entry, or else a free one.
        [[nodiscard]] std::uint32_t& slot_of(Node v, const Infection* entries) const {
            std::size_t place = home_of(v);
            while (is_taken(slots[place]) && entries[slots[place] - first_number].node != v)
                [[unlikely]] {
                place = place + 1 == n_slots ? 0 : place + 1;
            }
            return slots[place];
        }

        std::uint32_t* slots = nullptr;
        std::size_t n_slots = 0;
        std::uint32_t multiplier = 1;
        int shift = 0;
        // Entries are numbered on through windows and runs, so old slots need no clearing.
        std::uint32_t first_number = 1;
    };

    explicit EntryIndex(Node n_nodes) : n_nodes_(n_nodes) {}

    // With room for `n_more` entries beside these.
    View view(std::span<const Infection> entries, std::size_t n_more) {
        if (entries.size() + n_more > room_) [[unlikely]] {
            grow(entries.size() + n_more);
            refill(entries);
        }
        return view_;
    }

    // After entries have lost their nodes, or are gone. `n_before` is how many there were.
    void replace(std::size_t n_before, std::span<const Infection> entries) {
        view_.first_number += static_cast<std::uint32_t>(n_before);
        if (view_.first_number > max_nodes) [[unlikely]] {
            std::ranges::fill(slots_, 0);
            view_.first_number = 1;
        }
        refill(entries);
    }

private:
    // Few slots are taken, because each collision costs a branch that was not foreseen.
    static constexpr std::size_t slots_per_entry = 8;
    static constexpr std::size_t fewest_slots = 16384;

    [[gnu::noinline]] void grow(std::size_t n_entries) {
        const std::size_t size =
            std::max({std::bit_ceil(slots_per_entry * n_entries), 4 * slots_.size(), fewest_slots});
        const bool is_hashed = size < n_nodes_;
        slots_ = Buffer<std::uint32_t>::zeros(is_hashed ? size : n_nodes_);
        view_ = {.slots = slots_.data(), .n_slots = slots_.size()};
        room_ = is_hashed ? size / slots_per_entry : max_nodes;
        if (is_hashed) {
            view_.multiplier = 0x9E3779B9;
            view_.shift = 32 - std::countr_zero(size);
        }
    }

    void refill(std::span<const Infection> entries) {
        for (std::uint32_t i = 0; i < entries.size(); ++i) {
            if (entries[i].node != no_node) {
                view_.slot_of(entries[i].node, entries.data()) = view_.first_number + i;
            }
        }
    }

    Node n_nodes_;
    std::size_t room_ = 0;
    Buffer<std::uint32_t> slots_;
    View view_;
};

}  // namespace epinet

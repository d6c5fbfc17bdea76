#include "epinet/engines/contact_list.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <type_traits>

#include "epinet/runtime/lanes.hpp"

namespace epinet {
namespace {

// The columns by pointer, which the compiler can keep in registers.
struct Cursor {
    Cursor(ContactList& list, std::size_t at)
        : times(list.times.data() + at),
          nodes(list.nodes.data() + at),
          sources(list.sources.data() + at) {}

    void advance(std::size_t count) {
        times += count;
        nodes += count;
        sources += count;
    }
    void copy(std::size_t to, const Cursor& other, std::size_t from) const {
        times[to] = other.times[from];
        nodes[to] = other.nodes[from];
        sources[to] = other.sources[from];
    }
    void end(ContactList& list) const {
        list.resize(static_cast<std::size_t>(nodes - list.nodes.data()));
    }

    double* times;
    Node* nodes;
    Node* sources;
};

// Both leave `later` and `due` at their new ends. `ignored` is a NodeSet or nullptr.
template <Isa isa, class Ignored>
EPINET_KERNEL void split_by_compressing(IsaTag<isa> tag, std::size_t count, double horizon,
                                        Ignored ignored, Cursor& later, Cursor& due) {
    Cursor next = later;
    for (std::size_t i = 0; i < count; i += n_lanes, next.advance(n_lanes)) {
        Mask needed = first_lanes(count - i);
        if constexpr (std::is_pointer_v<Ignored>) {
            needed = with_clear_bit(tag, needed, next.nodes, ignored->words());
        }
        const Mask is_due = at_most(tag, next.times, horizon);
        compress(tag, needed & is_due, next.times, due.times);
        compress(tag, needed & is_due, next.nodes, due.nodes);
        due.advance(compress(tag, needed & is_due, next.sources, due.sources));
        compress(tag, needed & ~is_due, next.times, later.times);
        compress(tag, needed & ~is_due, next.nodes, later.nodes);
        later.advance(compress(tag, needed & ~is_due, next.sources, later.sources));
    }
}

// The last contacts fill the gaps, so one that goes on waiting is only looked at.
template <Isa isa, class Ignored>
EPINET_KERNEL void split_by_filling_gaps(IsaTag<isa> tag, std::size_t count, double horizon,
                                         Ignored ignored, Cursor& later, Cursor& due) {
    constexpr std::size_t stretch = 512;
    std::size_t n_due = 0;
    for (std::size_t end = count, start = 0; end > 0; end = start) {
        start = end - std::min(end, stretch);
        std::array<std::uint32_t, stretch + n_lanes> gaps;
        std::size_t n_gaps = 0;
        for (std::size_t i = start; i < end; i += n_lanes) {
            const Mask valid = first_lanes(end - i);
            Mask waits = ~at_most(tag, later.times + i, horizon);
            if constexpr (std::is_pointer_v<Ignored>) {
                waits &= with_clear_bit(tag, valid, later.nodes + i, ignored->words());
            }
            n_gaps += list_lanes(tag, valid & ~waits, static_cast<std::uint32_t>(i - start),
                                 &gaps[n_gaps]);
        }
        while (n_gaps-- > 0) {
            const std::size_t gap = start + gaps[n_gaps];
            due.copy(n_due, later, gap);
            if constexpr (std::is_pointer_v<Ignored>) {
                n_due += ignored->contains(later.nodes[gap]) ? 0 : 1;
            } else {
                ++n_due;
            }
            later.copy(gap, later, --count);
        }
    }
    later.advance(count);
    due.advance(n_due);
}

template <class Ignored>
void split_contacts(ContactList& later, std::size_t first, double horizon, Ignored ignored, Isa isa,
                    ContactList& due) {
    const std::size_t count = later.size() - first;
    const std::size_t n_due = due.size();
    due.resize(n_due + count);
    dispatch(isa, [&](auto tag) {
        Cursor later_end(later, first);
        Cursor due_end(due, n_due);
        if constexpr (has_wide_vectors(decltype(tag)::value)) {
            split_by_compressing(tag, count, horizon, ignored, later_end, due_end);
        } else {
            split_by_filling_gaps(tag, count, horizon, ignored, later_end, due_end);
        }
        later_end.end(later);
        due_end.end(due);
    });
}

}  // namespace

void ContactList::take_due(ContactList& later, std::size_t first, double horizon, Isa isa) {
    split_contacts(later, first, horizon, nullptr, isa, *this);
}

void ContactList::take_due(ContactList& later, const NodeSet& ignored, double horizon, Isa isa) {
    split_contacts(later, 0, horizon, &ignored, isa, *this);
}

}  // namespace epinet

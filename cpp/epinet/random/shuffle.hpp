#pragma once

#include <cstddef>
#include <span>
#include <utility>

#include "epinet/random/keyed.hpp"
#include "epinet/runtime/memory.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

// Fisher-Yates. std::shuffle differs between standard libraries, and cannot fetch ahead.
template <class T>
void shuffle(std::span<T> items, Key key) {
    constexpr std::size_t ahead = 24;
    const auto partner = [key](std::size_t i) { return to_index(draw(key, i), i + 1); };
    for (std::size_t i = 1; i < items.size(); ++i) {
        checkpoint_at(i);
        if (i + ahead < items.size()) {
            prefetch(&items[partner(i + ahead)]);
        }
        std::swap(items[i], items[partner(i)]);
    }
}

}  // namespace epinet

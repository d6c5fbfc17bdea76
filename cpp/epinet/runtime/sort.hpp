#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>

#include "epinet/runtime/watch.hpp"

namespace epinet {

// std::sort with checkpoints, since sorting ten million items takes over a second.
template <class T, class Less = std::less<>>
void interruptible_sort(std::span<T> items, Less less = {}) {
    Pacer pacer;
    std::sort(items.begin(), items.end(), [&](const T& a, const T& b) {
        pacer.advance(1);
        return less(a, b);
    });
}

}  // namespace epinet

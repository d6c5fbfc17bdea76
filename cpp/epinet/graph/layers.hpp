// The settings in which the pairs of a graph meet, such as home and work. A pair may meet in
// several. It is still one edge, whose weight is the sum of its weights in each.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "epinet/runtime/buffer.hpp"

namespace epinet {

using LayerSet = std::uint64_t;  // one bit for each
inline constexpr std::size_t max_layers = 64;
inline constexpr LayerSet all_layers = ~LayerSet{0};

// A mix says how an edge's weight is shared among the layers, and most edges have one of a few. For
// a pair in one layer it is 1 there and 0 elsewhere. For a pair in several, it holds their weights.
struct Layers {
    std::vector<std::string> names;
    std::vector<double> mixes;  // row-major, with a column for each name
    Buffer<std::uint32_t> mix_of_arc;

    [[nodiscard]] std::span<const double> mix(std::uint64_t arc_number) const {
        return {&mixes[mix_of_arc[arc_number] * names.size()], names.size()};
    }
    [[nodiscard]] bool has_any(std::uint64_t arc_number, LayerSet set) const {
        for (const double weight : mix(arc_number)) {
            if (weight > 0 && set % 2 == 1) {
                return true;
            }
            set /= 2;
        }
        return false;
    }
};

inline bool is_in_several(std::span<const double> mix) {
    return std::ranges::count_if(mix, [](double weight) { return weight > 0; }) > 1;
}

}  // namespace epinet

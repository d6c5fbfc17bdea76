#pragma once

#include <cmath>
#include <optional>
#include <utility>

namespace epinet {

struct RootSearch {
    double stride;
    int most_strides;
    double tolerance;  // on the function's value
    int most_refinements;
};

// Of a rising function: strides from `start` until it changes sign, and then closes in by the
// Illinois variant of false position. Nothing if it never changes sign.
template <class Function>
std::optional<double> root_near(double start, const Function& miss, RootSearch search) {
    double low = start;
    double below = miss(low);
    double high = low;
    double above = below;
    for (int step = 0; step < search.most_strides && (below > 0 || above < 0); ++step) {
        if (below > 0) {
            high = std::exchange(low, low - search.stride);
            above = std::exchange(below, miss(low));
        } else {
            low = std::exchange(high, high + search.stride);
            below = std::exchange(above, miss(high));
        }
    }
    if (const bool is_bracketed = below <= 0 && above >= 0; !is_bracketed) {
        return std::nullopt;
    }
    for (int step = 0, side = 0; step < search.most_refinements && above > below; ++step) {
        const double x = (low * above - high * below) / (above - below);
        const double value = miss(x);
        if (std::abs(value) < search.tolerance) {
            return x;
        }
        (value < 0 ? low : high) = x;
        (value < 0 ? below : above) = value;
        if (std::exchange(side, value < 0 ? -1 : 1) == (value < 0 ? -1 : 1)) {
            (value < 0 ? above : below) /= 2;
        }
    }
    return low;
}

}  // namespace epinet

// How each pair's exposure builds up over a record, roughly. It tells, for all of a node's partners
// at once and without a search, the most that they can be exposed between two times.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "epinet/runtime/buffer.hpp"

namespace epinet {

class Timeline;

class ExposureTable {
public:
    // A share of a pair's whole exposure, rounded down.
    using Share = std::uint16_t;
    static constexpr double whole = 65535;

    // It takes 4 bytes for each contact or 8 for each pair, or half a megabyte if that is more.
    explicit ExposureTable(const Timeline& timeline);

    // The shares that a node's arcs have by some moment that is no later than `time`, or no
    // earlier. `time` may be out by `rounding`.
    [[nodiscard]] const Share* before(std::uint64_t first_arc, std::size_t degree, double time,
                                      double rounding) const {
        return row(first_arc, degree, (time - rounding - begin_) * steps_per_time_);
    }
    [[nodiscard]] const Share* after(std::uint64_t first_arc, std::size_t degree, double time,
                                     double rounding) const {
        const double step = (time + rounding - begin_) * steps_per_time_ + 1;
        return row(first_arc, degree, steps_per_time_ > 0 ? step : last_step_);
    }

private:
    [[nodiscard]] const Share* row(std::uint64_t first_arc, std::size_t degree, double step) const {
        const auto number = static_cast<std::size_t>(std::min(std::max(0.0, step), last_step_));
        return &shares_[first_arc * (static_cast<std::size_t>(last_step_) + 1) + number * degree];
    }

    double begin_;
    double last_step_ = 1;
    double steps_per_time_ = 0;
    Buffer<Share> shares_;  // by node, then by step, then by arc
};

}  // namespace epinet

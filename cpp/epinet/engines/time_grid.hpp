#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

namespace epinet {

// The sorted times at which an ensemble is observed.
class TimeGrid {
public:
    explicit TimeGrid(std::span<const double> times) : times_(times) {
        if (times.size() > 1 && times.back() > times.front()) {
            per_step_ = static_cast<double>(times.size() - 1) / (times.back() - times.front());
        }
    }

    // The first observation that sees an event at `time`, or the number of observations if none
    // does. On an even grid the guess is right and the search is skipped.
    [[nodiscard, gnu::always_inline]] std::size_t first_to_see(double time) const {
        if (time > times_.back()) {
            return times_.size();
        }
        if (time > times_.front()) [[likely]] {
            const auto last = static_cast<double>(std::ssize(times_) - 1);
            const double steps = (time - times_.front()) * per_step_;
            const auto guess = static_cast<std::ptrdiff_t>(std::min(last, steps + 1));
            const auto seen = times_.begin() + guess;
            if (seen[-1] < time && time <= *seen) [[likely]] {
                return static_cast<std::size_t>(guess);
            }
        }
        return search(time);
    }

private:
    [[nodiscard, gnu::noinline]] std::size_t search(double time) const {
        return static_cast<std::size_t>(std::ranges::lower_bound(times_, time) - times_.begin());
    }

    std::span<const double> times_;
    double per_step_ = 0;
};

}  // namespace epinet

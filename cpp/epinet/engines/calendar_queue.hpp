// Events in order of time, at a nearly constant cost each: a calendar queue (Brown 1988). The near
// future is cut into buckets of a few events, and only the first few are put in order. When the
// buckets run out, new ones are fitted to what is left.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "epinet/graph/rows.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {

// An event has a `time`, a `rank()` that orders those of one time, and a `next` for the queue's
// use.
template <class Event>
class CalendarQueue {
public:
    void clear() {
        n_opened_ = 0;
        opened_.clear();
        n_taken_ = 0;
        latecomers_.clear();
        buckets_.clear();
        beyond_.clear();
    }

    void push(const Event& event) {
        const double place = (event.time - start_) * buckets_per_time_;
        if (buckets_.empty() || !(place < static_cast<double>(buckets_.size()))) {
            beyond_.push_back(event);
        } else if (place < static_cast<double>(n_opened_)) {
            latecomers_.push_back(event);
            std::ranges::push_heap(latecomers_, comes_later);
        } else {
            if (unused_ == 0) {
                require(pool_.size() < no_node, "too many events are waiting at once");
                unused_ = static_cast<std::uint32_t>(pool_.size());
                pool_.push_back({});
            }
            const std::uint32_t slot = std::exchange(unused_, pool_[unused_].next);
            pool_[slot] = event;
            pool_[slot].next = std::exchange(buckets_[static_cast<std::size_t>(place)], slot);
        }
    }

    // Null if there is none.
    const Event* first() {
        if (opened_.size() < n_taken_ + foresight) {
            open_buckets();
        }
        const Event* opened = upcoming(0);
        return latecomers_.empty() || (opened != nullptr && comes_later(latecomers_[0], *opened))
                   ? opened
                   : latecomers_.data();
    }

    // Takes out what first() has just given.
    Event take(const Event* first) {
        const Event event = *first;
        if (first == latecomers_.data()) {
            std::ranges::pop_heap(latecomers_, comes_later);
            latecomers_.pop_back();
        } else {
            ++n_taken_;
        }
        return event;
    }

    // One that is about this many events away, or null, so that its data can be fetched in time.
    [[nodiscard]] const Event* upcoming(std::size_t distance) const {
        return n_taken_ + distance < opened_.size() ? &opened_[n_taken_ + distance] : nullptr;
    }

private:
    static constexpr std::size_t foresight = 6;
    static constexpr auto comes_later = [](const Event& a, const Event& b) {
        return a.time != b.time ? a.time > b.time : a.rank() > b.rank();
    };

    void open_buckets() {
        if (n_opened_ == buckets_.size()) {
            if (beyond_.empty() || n_taken_ < opened_.size() || !latecomers_.empty()) {
                return;
            }
            lay_out_buckets();
        }
        opened_.erase(opened_.begin(), opened_.begin() + std::exchange(n_taken_, 0));
        while (opened_.size() < 2 * foresight && n_opened_ < buckets_.size()) {
            const std::ptrdiff_t first = std::ssize(opened_);
            for (std::uint32_t slot = buckets_[n_opened_++]; slot != 0;) {
                opened_.push_back(pool_[slot]);
                pool_[slot].next = std::exchange(unused_, slot);
                slot = opened_.back().next;
            }
            if (n_opened_ + 4 < buckets_.size()) {
                prefetch(&pool_[buckets_[n_opened_ + 4]]);
            }
            if (std::ssize(opened_) > first + 1) {
                std::sort(opened_.rbegin(), opened_.rend() - first, comes_later);
            }
        }
        if (opened_.empty()) {
            open_buckets();
        }
    }

    // They reach to about the median, and new events will fill them further.
    void lay_out_buckets() {
        std::swap(beyond_, spare_);
        beyond_.clear();
        std::array<double, 9> sample{};
        for (std::size_t i = 0; i < sample.size(); ++i) {
            sample[i] = spare_[i * spare_.size() / sample.size()].time;
        }
        std::ranges::sort(sample);
        start_ = std::ranges::min(spare_, {}, &Event::time).time;
        const auto n_buckets = static_cast<double>(spare_.size() + 1);
        buckets_per_time_ = std::min((n_buckets - 1) / (sample[4] - start_), 1e300);

        buckets_.resize(spare_.size() + 1);
        std::ranges::fill(buckets_, 0);
        n_opened_ = 0;
        pool_.resize(1);
        unused_ = 0;
        for (const Event& event : spare_) {
            push(event);
        }
    }

    double start_ = 0;
    double buckets_per_time_ = 0;
    std::size_t n_opened_ = 0;
    std::vector<Event> opened_;  // in order
    std::size_t n_taken_ = 0;
    std::vector<Event> latecomers_;  // a heap of those whose bucket was open already
    // Each bucket, and the unused part of the pool, is a list that ends at place 0.
    Buffer<std::uint32_t> buckets_;
    Buffer<Event> pool_;
    std::uint32_t unused_ = 0;
    Buffer<Event> beyond_;
    Buffer<Event> spare_;
};

}  // namespace epinet

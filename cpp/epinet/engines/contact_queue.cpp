#include "epinet/engines/contact_queue.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

constexpr auto comes_later = [](const Contact& a, const Contact& b) {
    return a.time != b.time
               ? a.time > b.time
               : std::tie(a.target, a.lot, a.source) > std::tie(b.target, b.lot, b.source);
};

}  // namespace

void ContactQueue::clear() {
    n_opened_ = 0;
    opened_.clear();
    buckets_.clear();
    beyond_.clear();
}

void ContactQueue::push(const Contact& contact) {
    const double place = (contact.time - start_) * buckets_per_time_;
    if (buckets_.empty() || !(place < static_cast<double>(buckets_.size()))) {
        beyond_.push_back(contact);
    } else if (place < static_cast<double>(n_opened_)) {
        opened_.push_back(contact);
        std::ranges::push_heap(opened_, comes_later);
    } else {
        if (unused_ == 0) {
            require(pool_.size() < no_node, "too many contacts are waiting at once");
            unused_ = static_cast<std::uint32_t>(pool_.size());
            pool_.push_back({});
        }
        const std::uint32_t slot = std::exchange(unused_, pool_[unused_].next);
        pool_[slot] = contact;
        pool_[slot].next = std::exchange(buckets_[static_cast<std::size_t>(place)], slot);
    }
}

bool ContactQueue::pop(double until, Contact& contact) {
    if ((opened_.empty() && !open_next_bucket()) || opened_.front().time > until) {
        return false;
    }
    std::ranges::pop_heap(opened_, comes_later);
    contact = opened_.back();
    opened_.pop_back();
    return true;
}

bool ContactQueue::open_next_bucket() {
    while (opened_.empty()) {
        if (n_opened_ == buckets_.size()) {
            if (beyond_.empty()) {
                return false;
            }
            lay_out_buckets();
        }
        for (std::uint32_t slot = buckets_[n_opened_++]; slot != 0;) {
            opened_.push_back(pool_[slot]);
            pool_[slot].next = std::exchange(unused_, slot);
            slot = opened_.back().next;
        }
        if (n_opened_ + 4 < buckets_.size()) {
            prefetch(&pool_[buckets_[n_opened_ + 4]]);
        }
    }
    std::ranges::make_heap(opened_, comes_later);
    return true;
}

// They reach to about the median, and new contacts will fill them further.
void ContactQueue::lay_out_buckets() {
    std::swap(beyond_, spare_);
    beyond_.clear();
    std::array<double, 9> sample{};
    for (std::size_t i = 0; i < sample.size(); ++i) {
        sample[i] = spare_[i * spare_.size() / sample.size()].time;
    }
    std::ranges::sort(sample);
    start_ = std::ranges::min(spare_, {}, &Contact::time).time;
    const auto n_buckets = static_cast<double>(spare_.size() + 1);
    buckets_per_time_ = std::min((n_buckets - 1) / (sample[4] - start_), 1e300);

    buckets_.resize(spare_.size() + 1);
    std::ranges::fill(buckets_, 0);
    n_opened_ = 0;
    pool_.resize(1);
    unused_ = 0;
    for (const Contact& contact : spare_) {
        push(contact);
    }
}

}  // namespace epinet

// Puts cases in order of their time of infection, and then of their node. Times are spread
// smoothly, so two rounds of dealing into buckets leave almost nothing to compare. The first round
// makes buckets that fit in the cache, and threads share both.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>

#include <utility>
#include <vector>

#include "epinet/engines/model.hpp"
#include "epinet/runtime/crew.hpp"
#include "epinet/runtime/sort.hpp"

namespace epinet {
namespace detail {

struct TimeRange {
    double first = never;
    double last = 0;

    void cover(TimeRange other) {
        first = std::min(first, other.first);
        last = std::max(last, other.last);
    }
};

template <class Record>
TimeRange time_range_of(std::span<const Record> cases) {
    TimeRange range;
    for (const Record& one : cases) {
        range.cover({one.infected, one.infected});
    }
    return range;
}

// Equal parts of the range of times, or of the nodes if all times are the same.
class Buckets {
public:
    Buckets(std::size_t count, TimeRange range, Node n_nodes)
        : by_node_(range.first == range.last),
          start_(by_node_ ? 0 : range.first),
          last_(static_cast<double>(count - 1)),
          per_unit_(std::min((last_ + 1) / (by_node_ ? n_nodes : range.last - start_), 1e300)) {}

    [[nodiscard]] std::size_t of(const auto& one) const {
        const double place = ((by_node_ ? one.node : one.infected) - start_) * per_unit_;
        return static_cast<std::size_t>(static_cast<std::ptrdiff_t>(place < last_ ? place : last_));
    }

private:
    bool by_node_;
    double start_;
    double last_;
    double per_unit_;
};

template <class Record>
class BucketSorter {
public:
    explicit BucketSorter(Node n_nodes) : n_nodes_(n_nodes) {}

    void operator()(std::span<Record> cases) {
        constexpr std::size_t crowded = 24;
        const auto comes_first = [](const Record& a, const Record& b) {
            return a.infected < b.infected || (a.infected == b.infected && a.node < b.node);
        };
        if (cases.size() > crowded) {
            deal(cases);
            for (std::size_t bucket = 0, first = 0; first < cases.size(); first = ends_[bucket++]) {
                if (ends_[bucket] - first > crowded) [[unlikely]] {
                    interruptible_sort(cases.subspan(first, ends_[bucket] - first), comes_first);
                }
            }
        }
        for (std::size_t i = 1; i < cases.size(); ++i) {
            for (std::size_t j = i; j > 0 && comes_first(cases[j], cases[j - 1]); --j) {
                std::swap(cases[j], cases[j - 1]);
            }
        }
    }

private:
    void deal(std::span<Record> cases) {
        // With spare buckets, few cases have to change places afterwards.
        const std::size_t n_buckets =
            std::max(cases.size(), std::min<std::size_t>(4 * cases.size(), 1 << 16));
        const Buckets buckets(n_buckets, time_range_of<Record>(cases), n_nodes_);
        ends_.assign(n_buckets, 0);
        for (const Record& one : cases) {
            ++ends_[buckets.of(one)];
        }
        std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), std::size_t{0});
        spare_.clear();
        spare_.append(cases);
        for (const Record& one : spare_) {
            cases[ends_[buckets.of(one)]++] = one;
        }
    }

    Node n_nodes_;
    std::vector<std::size_t> ends_;
    Buffer<Record> spare_;
};

}  // namespace detail

// A record has the members `infected` and `node`.
template <class Record>
Buffer<Record> in_order_of_time(std::vector<Buffer<Record>> lists, Node n_nodes, Crew& crew) {
    constexpr std::size_t cases_per_bucket = 1024;
    constexpr std::size_t buckets_per_task = 16;
    const std::size_t n_lists = lists.size();
    if (n_lists == 1 && lists[0].size() < 8 * cases_per_bucket) {
        detail::BucketSorter<Record>{n_nodes}(lists[0]);
        return std::move(lists[0]);
    }

    std::vector<detail::TimeRange> ranges(n_lists);
    crew.share(n_lists,
               [&](std::size_t k) { ranges[k] = detail::time_range_of<Record>(lists[k]); });
    detail::TimeRange range;
    std::size_t n_cases = 0;
    for (std::size_t k = 0; k < n_lists; ++k) {
        range.cover(ranges[k]);
        n_cases += lists[k].size();
    }
    const std::size_t n_buckets = n_cases / cases_per_bucket + 1;
    const detail::Buckets buckets(n_buckets, range, n_nodes);

    // For each list and bucket: how many cases, then where they start, and then where they end.
    std::vector<std::vector<std::size_t>> places(n_lists, std::vector<std::size_t>(n_buckets));
    crew.share(n_lists, [&](std::size_t k) {
        for (const Record& one : lists[k]) {
            ++places[k][buckets.of(one)];
        }
    });
    for (std::size_t bucket = 0, place = 0; bucket < n_buckets; ++bucket) {
        for (std::vector<std::size_t>& of_list : places) {
            place += std::exchange(of_list[bucket], place);
        }
    }
    Buffer<Record> cases(n_cases);
    crew.share(n_lists, [&](std::size_t k) {
        const Buffer<Record> list = std::move(lists[k]);
        for (std::size_t i = 0; i < list.size(); ++i) {
            checkpoint_at(i);
            cases[places[k][buckets.of(list[i])]++] = list[i];
        }
    });

    const std::vector<std::size_t>& ends = places.back();
    crew.share((n_buckets - 1) / buckets_per_task + 1, [&](std::size_t task) {
        detail::BucketSorter<Record> sort(n_nodes);
        const std::size_t end = std::min(n_buckets, (task + 1) * buckets_per_task);
        for (std::size_t bucket = task * buckets_per_task; bucket < end; ++bucket) {
            const std::size_t first = bucket == 0 ? 0 : ends[bucket - 1];
            sort(std::span(cases).subspan(first, ends[bucket] - first));
        }
        checkpoint();
    });
    return cases;
}

}  // namespace epinet

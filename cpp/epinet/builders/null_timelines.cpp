#include "epinet/builders/null_timelines.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "epinet/graph/recording_step.hpp"
#include "epinet/graph/weights.hpp"
#include "epinet/random/shuffle.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/sort.hpp"

namespace epinet {
namespace {

// This decides what a seed gives, so it never changes. Each sweep offers a contact two trades.
constexpr int sweeps_of_trades = 5;

using Contact = std::uint32_t;
constexpr Contact no_contact = std::numeric_limits<Contact>::max();

void require_finite_record(const Timeline& timeline, std::string_view what) {
    require(std::isfinite(timeline.end()), what,
            " needs a record that ends, but some contacts last for ever; cut it first");
}

double length_of(const MeetingColumns& columns, Contact i) {
    return columns.ends.empty() ? 0 : columns.ends[i] - columns.starts[i];
}

// Fills a timeline with the contacts of another at new times, pair by pair and in order of time.
class Rescheduler {
public:
    Rescheduler(const Timeline& timeline, const MeetingColumns& old)
        : timeline_(timeline), old_(old) {}

    // Rounding must not let a contact reach into the next, or beyond the record.
    void add(Contact i, double start) {
        if (old_.ends.empty()) {
            start = std::max(start, std::nextafter(free_from_, timeline_.end()));
            free_from_ = start = std::min(start, timeline_.end());
        } else {
            start = std::max(start, free_from_);
            free_from_ = std::min(start + length_of(old_, i), timeline_.end());
            new_.ends.push_back(free_from_);
        }
        new_.starts.push_back(start);
        if (!old_.weights.empty()) {
            new_.weights.push_back(old_.weights[i]);
        }
    }
    void close_pair() {
        new_.close_pair();
        free_from_ = std::numeric_limits<double>::lowest();
    }
    Timeline finish() { return {timeline_.graph(), std::move(new_), timeline_.extent()}; }

private:
    const Timeline& timeline_;
    const MeetingColumns& old_;
    MeetingColumns new_;
    double free_from_ = std::numeric_limits<double>::lowest();
};

// Which contact has which of the starts. Those are known by their ranks, and a pair keeps its
// contacts in as many buckets of ranks as it has contacts, so that neighbours in time are near.
class Schedule {
public:
    Schedule(const MeetingColumns& columns, double record_end)
        : columns_(columns),
          record_end_(record_end),
          stamps_(columns.starts.size()),
          entries_(stamps_.size()),
          heads_(stamps_.size()) {
        Buffer<Contact> order(stamps_.size());
        std::iota(order.begin(), order.end(), 0);
        interruptible_sort(std::span(order), [&](Contact a, Contact b) {
            return std::pair(columns.starts[a], a) < std::pair(columns.starts[b], b);
        });
        std::ranges::fill(heads_, no_contact);
        for (std::uint32_t pair = 0; pair < columns.n_pairs(); ++pair) {
            for (Contact i = first_of(pair); i < first_of(pair + 1); ++i) {
                entries_[i].pair = pair;
            }
        }
        for (std::uint32_t rank = 0; rank < order.size(); ++rank) {
            checkpoint_at(rank);
            stamps_[rank] = columns.starts[order[rank]];
            insert(order[rank], rank);
        }
    }

    [[nodiscard]] double start_of(Contact i) const { return stamps_[entries_[i].rank]; }

    void offer_trade(Contact a, Contact b) {
        const std::uint32_t rank_a = entries_[a].rank;
        const std::uint32_t rank_b = entries_[b].rank;
        if (a == b) {
            return;
        }
        erase(a);
        erase(b);
        if (fits(a, rank_b)) {
            insert(a, rank_b);
            if (fits(b, rank_a)) {
                insert(b, rank_a);
                return;
            }
            erase(a);
        }
        insert(a, rank_a);
        insert(b, rank_b);
    }

private:
    struct Entry {
        std::uint32_t pair;
        std::uint32_t rank;
        Contact previous;  // in its bucket
        Contact next;
    };

    [[nodiscard]] Contact first_of(std::uint32_t pair) const {
        return columns_.first_of_pair[pair];
    }
    [[nodiscard]] std::size_t bucket_of(std::uint32_t pair, std::uint32_t rank) const {
        return first_of(pair) +
               std::uint64_t{rank} * (first_of(pair + 1) - first_of(pair)) / stamps_.size();
    }

    void insert(Contact i, std::uint32_t rank) {
        Contact& head = heads_[bucket_of(entries_[i].pair, rank)];
        entries_[i] = {entries_[i].pair, rank, no_contact, head};
        if (head != no_contact) {
            entries_[head].previous = i;
        }
        head = i;
    }
    void erase(Contact i) {
        const auto [pair, rank, previous, next] = entries_[i];
        (previous == no_contact ? heads_[bucket_of(pair, rank)] : entries_[previous].next) = next;
        if (next != no_contact) {
            entries_[next].previous = previous;
        }
    }

    [[nodiscard]] bool ends_by(Contact i, double start, double time) const {
        const double margin = rounding_at(std::max(std::abs(start), std::abs(time)));
        return start + length_of(columns_, i) <= time + margin;
    }
    [[nodiscard]] bool fits(Contact i, std::uint32_t rank) const {
        const double start = stamps_[rank];
        const std::uint32_t pair = entries_[i].pair;
        bool is_free =
            ends_by(i, start, record_end_) && (columns_.ends.empty() || start < record_end_);
        const auto meets_any_in = [&](std::size_t bucket) {
            for (Contact j = heads_[bucket]; j != no_contact && is_free; j = entries_[j].next) {
                const auto [first, second] = std::minmax({start, start_of(j)});
                is_free = first != second && ends_by(first == start ? i : j, first, second);
            }
            return heads_[bucket] != no_contact || !is_free;
        };
        // The nearest contact on either side is in this bucket or in the next that has any.
        const std::size_t own = bucket_of(pair, rank);
        meets_any_in(own);
        for (std::size_t bucket = own; bucket > first_of(pair) && !meets_any_in(bucket - 1);) {
            --bucket;
        }
        for (std::size_t bucket = own + 1; bucket < first_of(pair + 1) && !meets_any_in(bucket);) {
            ++bucket;
        }
        return is_free;
    }

    const MeetingColumns& columns_;
    double record_end_;
    Buffer<double> stamps_;
    Buffer<Entry> entries_;
    Buffer<Contact> heads_;
};

// Calls `place` with the contacts of each pair in turn, which it may reorder.
template <class Place>
Timeline rescheduled(const Timeline& timeline, const MeetingColumns& columns, const Place& place) {
    Rescheduler result(timeline, columns);
    Buffer<Contact> own;
    Pacer pacer;
    for (std::size_t pair = 0; pair < columns.n_pairs(); ++pair) {
        own.resize(columns.first_of_pair[pair + 1] - columns.first_of_pair[pair]);
        std::iota(own.begin(), own.end(), columns.first_of_pair[pair]);
        pacer.advance(own.size());
        place(std::span(own), result);
        result.close_pair();
    }
    return result.finish();
}

// Trades that keep the list valid, rather than one permutation, which would make contacts collide.
Timeline with_shuffled_times(const Timeline& timeline, Stream random) {
    require_memory(100 * static_cast<double>(timeline.n_contacts()), "shuffling these contacts");
    const MeetingColumns columns = timeline.columns();
    Schedule schedule(columns, timeline.end());
    const auto count = static_cast<Contact>(timeline.n_contacts());
    for (int sweep = 0; sweep < sweeps_of_trades; ++sweep) {
        for (Contact i = 0; i < count; ++i) {
            checkpoint_at(i);
            schedule.offer_trade(i, static_cast<Contact>(random.below(count)));
        }
    }
    return rescheduled(timeline, columns, [&](std::span<Contact> own, Rescheduler& result) {
        std::ranges::sort(own, {}, [&](Contact i) { return schedule.start_of(i); });
        for (const Contact i : own) {
            result.add(i, schedule.start_of(i));
        }
    });
}

// The contacts come in random order, and the pair's free time is cut at uniform points between
// them.
Timeline with_uniform_times(const Timeline& timeline, Stream random) {
    const MeetingColumns columns = timeline.columns();
    Buffer<double> cuts;
    return rescheduled(timeline, columns, [&](std::span<Contact> own, Rescheduler& result) {
        shuffle(own, random.bits());
        double free_time = timeline.end() - timeline.begin();
        cuts.clear();
        for (const Contact i : own) {
            free_time -= length_of(columns, i);
            cuts.push_back(random.uniform());
        }
        std::ranges::sort(cuts);
        double busy_time = 0;
        for (std::size_t k = 0; k < own.size(); ++k) {
            result.add(own[k], timeline.begin() + (busy_time + cuts[k] * std::max(free_time, 0.0)));
            busy_time += length_of(columns, own[k]);
        }
    });
}

}  // namespace

Shuffle parse_shuffle(std::string_view name) {
    if (name == "times") {
        return Shuffle::times;
    }
    require(name == "timelines" || name == "uniform",
            "kind must be one of times, timelines, uniform, got '", name, "'");
    return name == "timelines" ? Shuffle::timelines : Shuffle::uniform;
}

Timeline shuffled(const Timeline& timeline, Shuffle kind, std::uint64_t seed) {
    Stream random(seed, Purpose::rewiring);
    if (kind == Shuffle::timelines) {
        Buffer<Edge> pairs = timeline.graph().edges();
        shuffle(std::span(pairs), random.bits());
        return timeline.on_pairs(timeline.graph().n_nodes(), pairs);
    }
    require_finite_record(timeline, "moving contacts in time");
    return kind == Shuffle::times ? with_shuffled_times(timeline, random)
                                  : with_uniform_times(timeline, random);
}

Timeline spread_evenly(const Timeline& timeline) {
    require_finite_record(timeline, "spreading contacts evenly");
    const double begin = timeline.begin();
    const double end =
        timeline.has_instants() ? begin + timeline.shortest_period() : timeline.end();
    MeetingColumns columns;
    for (const double exposure : edge_weights(timeline.graph())) {
        columns.starts.push_back(begin);
        columns.ends.push_back(end);
        columns.weights.push_back(exposure / (end - begin));
        columns.close_pair();
    }
    return {timeline.graph(), std::move(columns), {begin, end, end - begin}};
}

}  // namespace epinet

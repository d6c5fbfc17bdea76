// A record of timed contacts on the clock of one run, which reads 0 at the run's start. It turns
// times into a pair's exposure and back by binary search, so its cost does not grow with the time
// that passes. A span of time leaves out its first moment and includes its last.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>

#include "epinet/graph/playback.hpp"
#include "epinet/random/delay.hpp"

namespace epinet {

// A pair's contacts, and their whole exposure in one pass of the record.
struct Pair : Meetings {
    double total;
};

// One of a pair's contacts in one pass of the record.
struct Place {
    double pass;
    std::size_t contact;  // their count, if the record is over
};

// The most exposure that each of a node's arcs can have between two times.
struct MostExposure {
    const double* totals;
    const ExposureTable::Share* at_first;
    const ExposureTable::Share* at_last;
    double further;  // for whole passes of the record, and for rounding

    // In units of 1 / ExposureTable::whole.
    [[nodiscard]] double operator[](std::size_t i) const {
        return totals[i] * (further + (std::int32_t{at_last[i]} - std::int32_t{at_first[i]}));
    }
};

class RecordClock {
public:
    explicit RecordClock(const Timing& timing)
        : timing_(timing),
          table_(timing.timeline.exposure_table()),
          totals_(timing.timeline.graph().adjacency().weights),
          period_(timing.repeats() ? timing.period : 0) {}

    void restart(Key key) {
        const double length = repeats() ? period_ : timeline().end() - timeline().begin();
        start_ = timing_.start ? *timing_.start : timeline().begin() + length * to_uniform(key);
    }

    [[nodiscard]] const Timeline& timeline() const { return timing_.timeline; }
    [[nodiscard]] bool repeats() const { return period_ > 0; }
    // On the record's own clock.
    [[nodiscard]] double start() const { return start_; }
    // When the contacts run out.
    [[nodiscard]] double end() const { return repeats() ? never : timeline().end() - start_; }
    [[nodiscard]] Pair pair(std::uint64_t arc) const {
        return {timeline().meetings(arc), totals_[arc]};
    }
    [[nodiscard]] MostExposure most_exposure(std::uint64_t first_arc, std::size_t degree,
                                             double from, double to) const {
        const double first = pass_at(from);
        const double last = to < never ? pass_at(to) : first;
        const double rounding =
            1e-14 * (std::abs(start_) + std::abs(timeline().begin()) + (to < never ? to : from));
        return {totals_ + first_arc,
                table_.before(first_arc, degree, from - shift_of(first), rounding),
                table_.after(first_arc, degree, to - shift_of(last), rounding),
                repeats() && to == never ? never : (last - first) * ExposureTable::whole + 2};
    }

    // For each pair, the first contact that is not over at this time.
    template <std::size_t n>
    [[nodiscard]] std::array<Place, n> places_after(const std::array<Pair, n>& pairs,
                                                    double time) const {
        const double pass = pass_at(time);
        // Compared on the run's clock, or rounding could let one instant pass infection on twice.
        const auto n_over =
            count_while(pairs, [&, shift = shift_of(pass)](std::size_t k, std::size_t i) {
                return pairs[k].ends[i] + shift <= time;
            });
        std::array<Place, n> places;
        for (std::size_t k = 0; k < n; ++k) {
            places[k] = wrapped(pairs[k], {pass, n_over[k]});
        }
        return places;
    }
    [[nodiscard]] Place place_after(const Pair& pair, double time) const {
        return places_after(std::array{pair}, time)[0];
    }
    [[nodiscard]] Place next(const Pair& pair, Place place) const {
        return wrapped(pair, {place.pass, place.contact + 1});
    }
    [[nodiscard]] double start_of(const Pair& pair, Place place) const {
        return place.contact < pair.count ? pair.starts[place.contact] + shift_of(place.pass)
                                          : never;
    }
    [[nodiscard]] double end_of(const Pair& pair, Place place) const {
        return pair.ends[place.contact] + shift_of(place.pass);
    }

    [[nodiscard]] double exposure_between(const Pair& pair, double from, double to) const {
        const Place first = place_after(pair, from);
        const Place last = place_after(pair, to);
        return std::max((last.pass - first.pass) * pair.total + exposure_in_pass(pair, last, to) -
                            exposure_in_pass(pair, first, from),
                        0.0);
    }
    [[nodiscard]] bool meet_between(const Pair& pair, double from, double to) const {
        const double next_start = start_of(pair, place_after(pair, from));
        return next_start < to || (next_start == to && timeline().has_instants());
    }

    // When each pair's exposure since `from` passes its amount; `never` if the record ends first.
    template <std::size_t n>
    [[nodiscard]] std::array<double, n> times_of_exposure(
        const std::array<Pair, n>& pairs, double from, const std::array<double, n>& amounts) const {
        std::array<Place, n> places = places_after(pairs, from);
        std::array<double, n> goals;
        for (std::size_t k = 0; k < n; ++k) {
            goals[k] = exposure_in_pass(pairs[k], places[k], from) + amounts[k];
            if (repeats() && goals[k] < never) {
                const double passes = std::floor(goals[k] / pairs[k].total);
                goals[k] = std::clamp(goals[k] - passes * pairs[k].total, 0.0, pairs[k].total);
                places[k] = {places[k].pass + passes, passes > 0 ? 0 : places[k].contact};
            }
        }
        // As integers, which are in the same order and quicker to compare.
        const auto n_begun = count_while(pairs, [&](std::size_t k, std::size_t i) {
            return std::bit_cast<std::uint64_t>(pairs[k].before[i]) <=
                   std::bit_cast<std::uint64_t>(goals[k]);
        });
        std::array<double, n> times;
        for (std::size_t k = 0; k < n; ++k) {
            const Pair& pair = pairs[k];
            const std::size_t i =
                std::min(std::max(n_begun[k] - 1, places[k].contact), pair.count - 1);
            const double within = goals[k] - pair.before[i];
            const double shift = shift_of(places[k].pass);
            const double time = pair.starts[i] + shift +
                                (pair.weights == nullptr ? within : within / pair.weights[i]);
            const std::array outcomes{never, std::min(time, pair.ends[i] + shift)};
            times[k] = outcomes[goals[k] < (repeats() ? never : pair.total) ? 1 : 0];
        }
        return times;
    }

private:
    // Binary searches that go in step and do not branch, so that none waits for another.
    template <std::size_t n>
    static std::array<std::size_t, n> count_while(const std::array<Pair, n>& pairs,
                                                  const auto& holds) {
        std::size_t any_count = 0;
        for (const Pair& pair : pairs) {
            any_count |= pair.count;
        }
        std::array<std::size_t, n> found{};
        for (std::size_t step = std::bit_floor(any_count); step > 0; step /= 2) {
#pragma GCC unroll 4
            for (std::size_t k = 0; k < n; ++k) {
                const std::size_t next = std::min(found[k] + step, pairs[k].count);
                found[k] = std::max(found[k], next & -static_cast<std::size_t>(holds(k, next - 1)));
            }
        }
        return found;
    }

    // From the record's clock to the run's.
    [[nodiscard]] double shift_of(double pass) const { return pass * period_ - start_; }
    [[nodiscard]] double pass_at(double time) const {
        if (!repeats()) {
            return 0;
        }
        const double pass = std::floor((time + (start_ - timeline().begin())) / period_);
        return timeline().begin() + shift_of(pass + 1) <= time ? pass + 1 : pass;
    }
    [[nodiscard]] Place wrapped(const Pair& pair, Place place) const {
        return repeats() && place.contact == pair.count ? Place{place.pass + 1, 0} : place;
    }
    [[nodiscard]] double exposure_in_pass(const Pair& pair, Place place, double time) const {
        const std::size_t i = std::min(place.contact, pair.count - 1);
        const double since = time - (pair.starts[i] + shift_of(place.pass));
        const std::array outcomes{pair.before[i] + std::max(since, 0.0) * pair.weight(i),
                                  pair.total};
        return outcomes[place.contact - i];
    }

    const Timing& timing_;
    const ExposureTable& table_;
    const double* totals_;
    double period_;  // 0 if the record is played once
    double start_ = 0;
};

}  // namespace epinet

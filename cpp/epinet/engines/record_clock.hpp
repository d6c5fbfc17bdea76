// A record of timed contacts on the clock of one run, which reads 0 at the run's start. It turns
// times into a pair's exposure and back by binary search, so its cost does not grow with the time
// that passes. A span of time leaves out its first moment and includes its last.
#pragma once

#include <algorithm>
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

class RecordClock {
public:
    explicit RecordClock(const Timing& timing)
        : timing_(timing),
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
    // By arc.
    [[nodiscard]] const double* totals() const { return totals_; }
    [[nodiscard]] Pair pair(std::uint64_t arc) const {
        return {timeline().meetings(arc), totals_[arc]};
    }
    // How often one contact can come round within this length of time.
    [[nodiscard]] double most_passes_in(double length) const {
        return repeats() ? std::floor(length / period_) + 1 : 1;
    }

    // The first contact that is not over at this time.
    [[nodiscard]] Place place_after(const Pair& pair, double time) const {
        const double pass = pass_at(time);
        // Compared on the run's clock, or rounding could let one instant pass infection on twice.
        const auto is_over = [&, shift = shift_of(pass)](double end) {
            return end + shift <= time;
        };
        return wrapped(pair, {pass, count_while(pair.ends, pair.count, is_over)});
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

    // When the exposure since `from` passes `amount`; `never` if the record ends first. `place` is
    // the one after `from`.
    [[nodiscard]] double time_of_exposure(const Pair& pair, Place place, double from,
                                          double amount) const {
        double goal = exposure_in_pass(pair, place, from) + amount;
        if (!(goal < pair.total)) {
            if (!repeats() || goal == never) {
                return never;
            }
            const double rest = std::fmod(goal, pair.total);
            place = {place.pass + std::round((goal - rest) / pair.total), 0};
            goal = rest;
        }
        place.contact +=
            count_while(pair.before + place.contact + 1, pair.count - place.contact - 1,
                        [goal](double before) { return before <= goal; });
        const double within = goal - pair.before[place.contact];
        const double time =
            start_of(pair, place) +
            (pair.weights == nullptr ? within : within / pair.weight(place.contact));
        return std::min(time, end_of(pair, place));
    }

private:
    // As std::partition_point, without the branches that a processor cannot predict.
    static std::size_t count_while(const double* values, std::size_t count, const auto& holds) {
        if (count == 0) {
            return 0;
        }
        std::size_t first = 0;
        while (count > 1) {
            const std::size_t half = count / 2;
            first += half & -static_cast<std::size_t>(holds(values[first + half - 1]));
            count -= half;
        }
        return first + (holds(values[first]) ? 1 : 0);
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
        if (place.contact == pair.count) {
            return pair.total;
        }
        return pair.before[place.contact] +
               std::max(time - start_of(pair, place), 0.0) * pair.weight(place.contact);
    }

    const Timing& timing_;
    const double* totals_;
    double period_;  // 0 if the record is played once
    double start_ = 0;
};

}  // namespace epinet

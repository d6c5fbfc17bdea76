// When a case transmits along timed contacts. Each pair has one unit exponential, drawn as on a
// static graph, and transmits when the case's hazard, added up over their contacts, reaches it.
//
// A table of exposures bounds that sum from above, and a pair's coin bounds its exponential from
// below. So most pairs are ruled out by their coins alone, sixteen at a time, before any search.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "epinet/engines/coins.hpp"
#include "epinet/engines/run_state.hpp"

namespace epinet {

// Of one case, for as long as the state and the course last.
class TimedContacts {
public:
    TimedContacts(const RunState& state, const Course& course)
        : state_(state),
          clock_(*state.clock()),
          course_(course),
          wait_(state.scenario().model().stages().transmission),
          begins_early_(course.is_index_case && clock_.timeline().has_instants()),
          from_(std::max(time_at(0), state.since() > 0 ? state.since() : -never)),
          until_(std::min({time_at(course.last_age), clock_.end(), state.scenario().horizon()})) {}

    // Calls meet(target, time, factor) for the first transmitting contact with each node that is
    // not in `ignored`. The factor is that on its hazard.
    template <Isa isa>
    EPINET_KERNEL void for_each_first(IsaTag<isa> tag, const NodeSet& ignored,
                                      const auto& meet) const {
        if (course_.exposure == 0 || !(from_ < until_)) {
            return;
        }
        const Graph& graph = state_.graph();
        const std::span<const Node> row = graph.neighbours(course_.node);
        const MostExposure most =
            clock_.most_exposure(graph.arc_number(row.data()), row.size(), from_, until_);
        const double reach = most_hazard_per_exposure() * (1.0001 / ExposureTable::whole);
        // Four blocks at a time.
        for (std::uint32_t first = 0; first < row.size(); first += 4 * n_lanes) {
            std::array<Key, 4> keys{};
            std::uint64_t chosen = 0;
            for (std::uint32_t block = 0, at = first; block < 4 && at < row.size();
                 ++block, at += n_lanes) {
                keys[block] = block_key(course_.key, at);
                const Mask valid = first_lanes(std::min<std::size_t>(row.size() - at, n_lanes));
                const Mask open = with_clear_bit(tag, valid, &row[at], ignored.words());
                chosen |= std::uint64_t{open & within_reach(tag, keys[block], most, at, reach)}
                          << (block * n_lanes);
            }
            while (chosen != 0) {
                chosen = search_some(chosen, &row[first], keys, meet);
            }
        }
    }

    // When the model's own hazard on this arc has grown by `hazard` after `time`, or `never`.
    [[nodiscard]] double time_after(const Node* arc, double time, double hazard) const {
        const double found = search(std::array{pair_of(arc)}, std::max(from_, time), {hazard})[0];
        return std::max(found, just_after(time));
    }

    // The model's own hazard that falls on the very moment of one of this arc's contacts.
    [[nodiscard]] double hazard_at(const Node* arc, double time) const {
        if (!clock_.timeline().has_instants()) {
            return 0;
        }
        // Those at the start are dated just after it.
        time = begins_early_ && time == just_after(0) ? 0 : time;
        const Pair pair = pair_of(arc);
        double hazard = 0;
        for_each_spell(just_before(time), time, [&](double from, double to, double rate) {
            hazard = rate * clock_.exposure_between(pair, from, to);
        });
        return hazard;
    }

private:
    static double just_before(double time) {
        return time < never ? std::nextafter(time, -never) : never;
    }

    // Nobody passes infection on at the instant of catching it. An index case caught it earlier.
    [[nodiscard]] double time_at(double age) const {
        return begins_early_ ? just_before(course_.onset + age) : course_.onset + age;
    }
    [[nodiscard]] Pair pair_of(const Node* arc) const {
        return clock_.pair(state_.graph().arc_number(arc));
    }

    [[nodiscard]] double most_hazard_per_exposure() const {
        if (!wait_.is_memoryless()) {
            return never;
        }
        double most = course_.path.empty() ? 1 : 0;
        for (const Stage& stage : course_.path) {
            most = std::max(most, stage.infectiousness);
        }
        return most * wait_.rate() * course_.strength * state_.scenario().max_susceptibility();
    }

    // The lanes whose coins allow an exponential below `reach` times their exposure.
    template <Isa isa>
    EPINET_KERNEL static Mask within_reach(IsaTag<isa> tag, Key key, const MostExposure& most,
                                           std::size_t first, double reach) {
        std::array<std::uint64_t, 4> words{};
        for (std::size_t word = 0; word < words.size(); ++word) {
            words[word] = ~draw(key, counter::coins + word);
        }
        const auto shortfalls = std::bit_cast<std::array<std::uint16_t, n_lanes>>(words);
        std::array<double, n_lanes> margins;
#pragma omp simd
        for (std::size_t lane = 0; lane < n_lanes; ++lane) {
            // The first terms of the series for -log(1 - x).
            const double x = 0x1p-16 * static_cast<std::int32_t>(shortfalls[lane]);
            margins[lane] =
                x * (1 + x * (0.5 + x * (0.33 + 0.25 * x))) - reach * most[first + lane];
        }
        return at_most(tag, margins.data(), 0);
    }

    // Calls visit(from, to, rate) for each spell of constant hazard.
    void for_each_spell(double from, double until, const auto& visit) const {
        if (course_.path.empty() && from < until) {
            visit(from, until, wait_.rate());
        }
        for (const Stage& stage : course_.path) {
            const double to = std::min(time_at(stage.end), until);
            if (from < to && stage.infectiousness > 0) {
                visit(from, to, wait_.rate() * stage.infectiousness);
            }
            from = std::max(from, to);
        }
    }

    // Of the first few of the `chosen` arcs together. Returns those that are left.
    std::uint64_t search_some(std::uint64_t chosen, const Node* row, const std::array<Key, 4>& keys,
                              const auto& meet) const {
        constexpr std::size_t n = 4;
        const int n_chosen = std::popcount(chosen);
        const std::uint64_t filler = std::uint64_t{1} << std::countr_zero(chosen);
        std::array<const Node*, n> arcs;
        std::array<Pair, n> pairs;
        std::array<double, n> factors;
        std::array<double, n> hazards;
        for (std::size_t k = 0; k < n; ++k, chosen &= chosen - 1) {
            const int slot =
                std::countr_zero(chosen | (filler & -static_cast<std::uint64_t>(chosen == 0)));
            arcs[k] = row + slot;
            pairs[k] = pair_of(arcs[k]);
            factors[k] = state_.factor_on(course_, arcs[k], *arcs[k]);
            hazards[k] = edge_uniform(keys[slot / n_lanes], slot % n_lanes);
        }
#pragma omp simd
        for (std::size_t k = 0; k < n; ++k) {
            hazards[k] = -portable_log(hazards[k]) / factors[k];
        }
        const std::array<double, n> times = search(pairs, from_, hazards);
        unsigned found = 0;
        for (std::size_t k = 0; k < n; ++k) {
            found |= (times[k] < never ? 1U : 0U) << k;
        }
        for (found &= (1U << std::min(n_chosen, 8)) - 1; found != 0; found &= found - 1) {
            const int k = std::countr_zero(found);
            meet(*arcs[k], times[k], factors[k]);
        }
        return chosen;
    }

    template <std::size_t n>
    [[nodiscard]] std::array<double, n> search(const std::array<Pair, n>& pairs, double after,
                                               std::array<double, n> hazards) const {
        std::array<double, n> found;
        for (std::size_t k = 0; k < n; ++k) {
            found[k] = wait_.is_memoryless() ? never : walk(pairs[k], after, hazards[k]);
        }
        if (!wait_.is_memoryless()) {
            return found;
        }
        for_each_spell(after, until_, [&](double from, double to, double rate) {
            std::array<double, n> amounts;
            for (std::size_t k = 0; k < n; ++k) {
                amounts[k] = hazards[k] / rate;
            }
            const std::array<double, n> times = clock_.times_of_exposure(pairs, from, amounts);
            for (std::size_t k = 0; k < n; ++k) {
                const std::array outcomes{never,
                                          std::max(times[k], std::max(from, course_.earliest))};
                found[k] = std::min(found[k], outcomes[times[k] <= to ? 1 : 0]);
            }
            for (std::size_t k = 0; k < n && to < until_; ++k) {
                if (found[k] == never) {
                    hazards[k] = std::max(
                        hazards[k] - rate * clock_.exposure_between(pairs[k], from, to), 0.0);
                }
            }
        });
        return found;
    }

    // A hazard that varies with the case's age must be added up contact by contact.
    [[nodiscard]] [[gnu::noinline]] double walk(const Pair& pair, double after,
                                                double hazard) const {
        const double most = clock_.timeline().max_weight();
        std::uint64_t step = 0;
        for (Place place = clock_.place_after(pair, after);; place = clock_.next(pair, place)) {
            checkpoint_at(++step);
            const double start = std::max(clock_.start_of(pair, place), after);
            const double age = start > course_.onset ? state_.age_after(course_, start) : 0;
            if (!(start < until_) ||
                !(hazard < most * state_.hazard_between(course_, age, course_.last_age))) {
                return never;
            }
            const double end = std::min(clock_.end_of(pair, place), until_);
            const double weight = pair.weight(place.contact);
            const double last_age = std::min(state_.age_after(course_, end), course_.last_age);
            const double within = weight * state_.hazard_between(course_, age, last_age);
            if (hazard < within) {
                const double time = state_.contact_time(course_, age, hazard / weight);
                const double found = std::max(std::clamp(time, start, end), course_.earliest);
                return found;
            }
            hazard -= within;
        }
    }

    const RunState& state_;
    const RecordClock& clock_;
    const Course& course_;
    const Delay& wait_;
    bool begins_early_;
    double from_;
    double until_;
};

}  // namespace epinet

// When a case transmits along timed contacts. Each pair has one unit exponential, drawn as on a
// static graph, and transmits when the case's hazard, added up over their contacts, reaches it.
//
// The pair's whole exposure bounds that sum, and the exponential is at least one minus its uniform.
// So most pairs are ruled out by their coins alone, sixteen at a time, before any search.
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
    // not in `ignored`, unless it comes after deadline_of(target). The factor is that on its
    // hazard.
    template <Isa isa>
    void for_each_first(IsaTag<isa> tag, const NodeSet& ignored, const auto& deadline_of,
                        const auto& meet) const {
        if (course_.exposure == 0 || !(from_ < until_)) {
            return;
        }
        const Graph& graph = state_.graph();
        const std::span<const Node> row = graph.neighbours(course_.node);
        const double* totals = clock_.totals() + graph.arc_number(row.data());
        const double reach = 0x1.0001p16 * most_hazard_per_exposure();
        for (std::uint32_t first = 0; first < row.size(); first += n_lanes) {
            const Key key = block_key(course_.key, first);
            const std::size_t count = std::min<std::size_t>(row.size() - first, n_lanes);
            Mask chosen = with_clear_bit(tag, first_lanes(count), &row[first], ignored.words()) &
                          within_reach(tag, key, totals + first, reach);
            for (; chosen != 0; chosen &= chosen - 1) {
                const int lane = std::countr_zero(chosen);
                const Node* arc = &row[first + lane];
                const double factor = state_.factor_on(course_, arc, *arc);
                const double hazard = -portable_log(edge_uniform(key, lane)) / factor;
                const double time =
                    search(pair_of(arc), from_, std::min(until_, deadline_of(*arc)), hazard);
                if (time < never) {
                    meet(*arc, time, factor);
                }
            }
        }
    }

    // When the model's own hazard on this arc has grown by `hazard` after `time`, or `never`.
    [[nodiscard]] double time_after(const Node* arc, double time, double hazard) const {
        const double found = search(pair_of(arc), std::max(from_, time), until_, hazard);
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
            return true;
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
        return most * wait_.rate() * course_.strength * state_.scenario().max_susceptibility() *
               clock_.most_passes_in(until_ - from_);
    }

    // The lanes whose coins are less than `reach` times their totals short of the top.
    template <Isa isa>
    static Mask within_reach(IsaTag<isa> tag, Key key, const double* totals, double reach) {
        std::array<std::uint64_t, 4> words{};
        for (std::size_t word = 0; word < words.size(); ++word) {
            words[word] = ~draw(key, counter::coins + word);
        }
        const auto shortfalls = std::bit_cast<std::array<std::uint16_t, n_lanes>>(words);
        std::array<double, n_lanes> margins;
#pragma omp simd
        for (std::size_t lane = 0; lane < n_lanes; ++lane) {
            margins[lane] = static_cast<std::int32_t>(shortfalls[lane]) - reach * totals[lane];
        }
        return at_most(tag, margins.data(), 0);
    }

    // Calls visit(from, to, rate) for each spell of constant hazard, until it returns true.
    void for_each_spell(double from, double until, const auto& visit) const {
        if (course_.path.empty() && from < until) {
            visit(from, until, wait_.rate());
        }
        for (const Stage& stage : course_.path) {
            const double to = std::min(time_at(stage.end), until);
            if (from < to && stage.infectiousness > 0 &&
                visit(from, to, wait_.rate() * stage.infectiousness)) {
                return;
            }
            from = std::max(from, to);
        }
    }

    [[nodiscard]] double search(const Pair& pair, double after, double until, double hazard) const {
        if (!wait_.is_memoryless()) {
            return walk(pair, after, until, hazard);
        }
        double found = never;
        for_each_spell(after, until, [&](double from, double to, double rate) {
            const Place place = clock_.place_after(pair, from);
            if (clock_.start_of(pair, place) > to) {
                return false;
            }
            const double time = clock_.time_of_exposure(pair, place, from, hazard / rate);
            if (time <= to) {
                found = std::max({time, from, course_.earliest});
                return true;
            }
            if (to < until) {
                hazard = std::max(hazard - rate * clock_.exposure_between(pair, from, to), 0.0);
            }
            return false;
        });
        return found;
    }

    // A hazard that varies with the case's age must be added up contact by contact.
    [[nodiscard]] [[gnu::noinline]] double walk(const Pair& pair, double after, double until,
                                                double hazard) const {
        const double most = clock_.timeline().max_weight();
        std::uint64_t step = 0;
        for (Place place = clock_.place_after(pair, after);; place = clock_.next(pair, place)) {
            checkpoint_at(++step);
            const double start = std::max(clock_.start_of(pair, place), after);
            const double age = start > course_.onset ? state_.age_after(course_, start) : 0;
            if (!(start < until) ||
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
                return found <= until ? found : never;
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

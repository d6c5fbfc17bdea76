// Reduces the cases of one run to its row of an ensemble.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "epinet/engines/ensemble.hpp"
#include "epinet/engines/run_state.hpp"
#include "epinet/engines/time_grid.hpp"

namespace epinet {

class RunSummary {
public:
    explicit RunSummary(std::span<const double> times)
        : grid_(times), n_times_(times.size()), events_(times.empty() ? 0 : times.size() + 1) {}

    void add(const Case& one, std::int64_t count = 1) {
        final_size_ += count;
        duration_ = std::max(duration_, one.recovered < never ? one.recovered : one.infected);
        if (n_times_ == 0) {
            return;
        }
        Events& at_infection = events_[grid_.first_to_see(one.infected)];
        at_infection.infections += count;
        (one.onset == one.infected ? at_infection : events_[grid_.first_to_see(one.onset)])
            .onsets += count;
        events_[grid_.first_to_see(one.recovered)].recoveries += count;
        if (one.susceptible < never) {
            events_[grid_.first_to_see(one.susceptible)].wanings += count;
        }
    }

    // The same for all the cases at once, if there are no times to observe.
    void add_totals(std::span<const double> infected, std::span<const double> recovered,
                    double stop_time, Isa isa) {
        dispatch(isa, [&](auto /*isa*/) {
            // Finite, so that a recovery that never comes lies beyond it.
            const double stop = std::min(stop_time, std::numeric_limits<double>::max());
            std::int64_t count = 0;
            double last = 0;
#pragma omp simd reduction(+ : count) reduction(max : last)
            for (std::size_t i = 0; i < infected.size(); ++i) {
                const double start = infected[i];
                const double end = recovered[i];
                const double latest = end <= stop ? end : start;
                count += start <= stop ? 1 : 0;
                last = latest <= stop && latest > last ? latest : last;
            }
            final_size_ = count;
            duration_ = last;
        });
    }

    void write(const RunState& state, Ensemble& ensemble, std::uint64_t k) const {
        ensemble.final_sizes[k] = final_size_;
        ensemble.durations[k] = duration_;
        const std::int64_t n_immune = state.n_immune();
        const std::int64_t at_risk = state.graph().n_nodes() - n_immune;
        Events total;
        for (std::size_t i = 0, cell = k * n_times_; i < n_times_; ++i, ++cell) {
            total.infections += events_[i].infections;
            total.onsets += events_[i].onsets;
            total.recoveries += events_[i].recoveries;
            total.wanings += events_[i].wanings;
            ensemble.susceptible[cell] = at_risk - total.infections + total.wanings;
            ensemble.infectious[cell] = total.onsets - total.recoveries;
            ensemble.recovered[cell] = n_immune + total.recoveries - total.wanings;
            ensemble.cases[cell] = total.infections;
        }
    }

private:
    struct Events {
        std::int64_t infections = 0;
        std::int64_t onsets = 0;
        std::int64_t recoveries = 0;
        std::int64_t wanings = 0;
    };

    TimeGrid grid_;
    std::size_t n_times_;
    std::vector<Events> events_;
    std::int64_t final_size_ = 0;
    double duration_ = 0;
};

}  // namespace epinet

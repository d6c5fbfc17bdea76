// Reduces the cases of one run to its row of an ensemble.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "epinet/engines/ensemble.hpp"
#include "epinet/engines/run_state.hpp"
#include "epinet/engines/time_grid.hpp"
#include "epinet/runtime/lanes.hpp"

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
        events_[grid_.first_to_see(one.infected)].infections += count;
        if (one.onset > one.infected) {
            events_[grid_.first_to_see(one.infected)].latent += count;
            events_[grid_.first_to_see(one.onset)].latent -= count;
        }
        events_[grid_.first_to_see(one.recovered)].recoveries += count;
        if (one.susceptible < never) {
            events_[grid_.first_to_see(one.susceptible)].wanings += count;
        }
    }

    // The same for all the cases at once, if they have no stage but the infectious one.
    void add_all(std::span<const double> infected, std::span<const double> recovered,
                 double stop_time, Isa isa) {
        // Finite, so that a recovery that never comes lies beyond it.
        const double stop = std::min(stop_time, std::numeric_limits<double>::max());
        dispatch(isa, [&](auto /*isa*/) {
            // In columns, since compilers do not vectorise a conditional maximum by themselves.
            std::array<double, n_lanes> counts{};
            std::array<double, n_lanes> latest{};
            const double* starts = infected.data();
            const double* ends = recovered.data();
            const auto take = [&, limit = stop](std::size_t first, std::size_t n_columns) {
#pragma omp simd
                for (std::size_t column = 0; column < n_columns; ++column) {
                    const double start = starts[first + column];
                    const double end = ends[first + column];
                    const double seen = end <= limit ? end : start;
                    const double last = seen <= limit ? seen : 0;
                    counts[column] += start <= limit ? 1.0 : 0.0;
                    latest[column] = last > latest[column] ? last : latest[column];
                }
            };
            const std::size_t whole = infected.size() - infected.size() % n_lanes;
            for (std::size_t first = 0; first < whole; first += n_lanes) {
                take(first, n_lanes);
            }
            take(whole, infected.size() - whole);
            final_size_ = static_cast<std::int64_t>(std::reduce(counts.begin(), counts.end()));
            duration_ = std::ranges::max(latest);
        });
        const TimeGrid grid = grid_;
        const std::size_t unseen = n_times_;
        Events* events = events_.data();
        for (std::size_t i = 0; unseen > 0 && i < infected.size(); ++i) {
            ++events[infected[i] <= stop ? grid.first_to_see(infected[i]) : unseen].infections;
            ++events[recovered[i] <= stop ? grid.first_to_see(recovered[i]) : unseen].recoveries;
        }
    }

    void write(const RunState& state, Ensemble& ensemble, std::uint64_t k) const {
        ensemble.final_sizes[k] = final_size_;
        ensemble.durations[k] = duration_;
        if (!ensemble.changes_acted.empty()) {
            ensemble.changes_acted[k] = std::ssize(state.change_times());
        }
        const std::int64_t n_immune = state.n_immune();
        const std::int64_t at_risk = state.graph().n_nodes() - n_immune;
        Events total;
        for (std::size_t i = 0, cell = k * n_times_; i < n_times_; ++i, ++cell) {
            total.infections += events_[i].infections;
            total.latent += events_[i].latent;
            total.recoveries += events_[i].recoveries;
            total.wanings += events_[i].wanings;
            ensemble.susceptible[cell] = at_risk - total.infections + total.wanings;
            ensemble.infectious[cell] = total.infections - total.latent - total.recoveries;
            ensemble.recovered[cell] = n_immune + total.recoveries - total.wanings;
            ensemble.cases[cell] = total.infections;
        }
    }

private:
    struct Events {
        std::int64_t infections = 0;
        std::int64_t latent = 0;  // the change in their number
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

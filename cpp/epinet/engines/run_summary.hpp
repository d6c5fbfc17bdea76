// Reduces the cases of one run after another to their rows of an ensemble.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "epinet/engines/ensemble.hpp"
#include "epinet/engines/infections.hpp"
#include "epinet/engines/run_state.hpp"
#include "epinet/engines/time_grid.hpp"

namespace epinet {

class RunSummary {
public:
    RunSummary(const Scenario& scenario, std::span<const double> times, const Groups& groups);

    // Makes room for all the runs.
    void prepare(Ensemble& ensemble, std::uint64_t n_runs) const;

    [[nodiscard]] bool has_times() const { return n_times_ > 0; }

    // `stop` is the end of the run, or any time before it that the case does not outlast.
    [[gnu::flatten]] void add(const Case& one, Path path, double stop, std::int64_t count = 1) {
        duration_ = std::max(duration_, one.recovered < never ? one.recovered : one.infected);
        const std::size_t first = first_column(one.node);
        totals_[first + cases] += count;
        if (n_times_ == 0) {
            for_each_stay(model_, one, path, stop,
                          [&](State state, double, double) { totals_[first + state] += count; });
            return;
        }
        Flow* flows = row_for(one.infected) + first;
        flows[cases].in += count;
        for_each_stay(model_, one, path, stop, [&](State state, double /*from*/, double until) {
            totals_[first + state] += count;
            flows[state].in += count;
            flows = row_for(until <= stop ? until : never) + first;
            flows[state].out += count;
        });
    }

    // The same for all the cases at once, if they have no stage but the infectious one and there
    // are no groups.
    void add_all(std::span<const Infection> infected, std::span<const double> recovered,
                 double stop);

    void add_immunisation(const Dose& dose);

    // And starts afresh.
    void write(const RunState& state, const Costs& costs, Ensemble& ensemble, std::uint64_t k);

private:
    // The susceptible are those left over, so their column counts the cases instead.
    static constexpr State cases = susceptible_state;

    struct Flow {
        std::int64_t in = 0;
        std::int64_t out = 0;
    };

    // Columns are groups by states. The first group is everyone, and is added up at the end.
    [[nodiscard]] std::size_t first_column(Node v) const {
        return groups_.empty() ? 0 : (groups_[v] + 1) * n_states_;
    }
    Flow* row_for(double time) { return &flows_[grid_.first_to_see(time) * totals_.size()]; }
    void add_up_groups();

    const Scenario& scenario_;
    const Model& model_;
    TimeGrid grid_;
    std::size_t n_times_;
    std::size_t n_states_;
    std::span<const std::uint32_t> groups_;
    std::vector<std::int64_t> group_sizes_;

    double duration_ = 0;
    std::vector<std::int64_t> totals_;
    std::vector<Flow> flows_;  // by the time that first sees them, with a last row for the unseen
};

}  // namespace epinet

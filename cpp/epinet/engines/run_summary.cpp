#include "epinet/engines/run_summary.hpp"

#include <array>
#include <limits>
#include <numeric>
#include <utility>

#include "epinet/runtime/lanes.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {

RunSummary::RunSummary(const Scenario& scenario, std::span<const double> times,
                       const Groups& groups)
    : scenario_(scenario),
      model_(scenario.model()),
      grid_(times),
      n_times_(times.size()),
      n_states_(scenario.n_states()),
      groups_(groups.of_node),
      group_sizes_(groups.names.size() + 1),
      totals_(group_sizes_.size() * n_states_) {
    require(groups_.empty() || groups_.size() == scenario.graph().n_nodes(),
            "results by group need a group for each node");
    require_memory(16.0 * static_cast<double>(n_times_ * totals_.size()), "this many counts");
    flows_.resize(times.empty() ? 0 : (n_times_ + 1) * totals_.size());
    group_sizes_[0] = scenario.graph().n_nodes();
    for (const std::uint32_t group : groups_) {
        ++group_sizes_.at(group + 1);
    }
}

void RunSummary::prepare(Ensemble& ensemble, std::uint64_t n_runs) const {
    const bool has_entries = model_.table() != nullptr;
    const std::size_t n_curves = totals_.size() * (has_entries ? 2 : 1) + group_sizes_.size();
    require_memory(8 * static_cast<double>(n_runs) *
                       static_cast<double>(8 + totals_.size() + n_curves * n_times_),
                   concat("an ensemble of ", n_runs, " runs"));
    const std::size_t curve = n_runs * n_times_;
    ensemble.final_sizes.resize(n_runs);
    ensemble.durations.resize(n_runs);
    ensemble.changes_acted.resize(scenario_.conditions().changes.empty() ? 0 : n_runs);
    ensemble.costs.resize(scenario_.has_costs() ? n_runs : 0);
    ensemble.cut_short.resize(scenario_.has_timed_contacts() ? n_runs : 0);
    ensemble.starts.resize(ensemble.cut_short.size());
    ensemble.totals.resize(totals_.size() * n_runs);
    ensemble.counts.resize(totals_.size() * curve);
    ensemble.entries.resize(has_entries ? totals_.size() * curve : 0);
    ensemble.cases.resize(group_sizes_.size() * curve);

    const auto curve_of = [&](std::size_t state) {
        return std::span(ensemble.counts).subspan(state * curve, curve);
    };
    ensemble.susceptible = curve_of(susceptible_state);
    if (!has_entries) {
        ensemble.infectious = curve_of(n_states_ - 2);
        ensemble.recovered = curve_of(n_states_ - 1);
    }
}

void RunSummary::add_all(std::span<const Infection> infected, std::span<const double> recovered,
                         double stop) {
    constexpr State ill = first_state;
    constexpr State over = first_state + 1;
    // Finite, so that a recovery that never comes lies beyond it.
    stop = std::min(stop, std::numeric_limits<double>::max());
    dispatch(scenario_.conditions().isa, [&](auto /*isa*/) {
        // In columns, since compilers do not vectorise a conditional maximum by themselves.
        std::array<double, n_lanes> begun{};
        std::array<double, n_lanes> ended{};
        std::array<double, n_lanes> latest{};
        const Infection* starts = infected.data();
        const double* ends = recovered.data();
        const auto take = [&, limit = stop](std::size_t first, std::size_t n_columns) {
#pragma omp simd
            for (std::size_t column = 0; column < n_columns; ++column) {
                const double start = starts[first + column].time;
                const double end = ends[first + column];
                const double seen = end <= limit ? end : start;
                const double last = seen <= limit ? seen : 0;
                begun[column] += start <= limit ? 1.0 : 0.0;
                ended[column] += end <= limit ? 1.0 : 0.0;
                latest[column] = last > latest[column] ? last : latest[column];
            }
        };
        const std::size_t whole = infected.size() - infected.size() % n_lanes;
        for (std::size_t first = 0; first < whole; first += n_lanes) {
            take(first, n_lanes);
        }
        take(whole, infected.size() - whole);
        totals_[cases] = static_cast<std::int64_t>(std::reduce(begun.begin(), begun.end()));
        totals_[ill] = totals_[cases];
        totals_[over] = static_cast<std::int64_t>(std::reduce(ended.begin(), ended.end()));
        duration_ = std::ranges::max(latest);
    });

    constexpr std::size_t width = over + 1;
    const TimeGrid grid = grid_;
    const std::size_t unseen = n_times_;
    Flow* flows = flows_.data();
    for (std::size_t i = 0; unseen > 0 && i < infected.size(); ++i) {
        const double start = infected[i].time;
        ++flows[(start <= stop ? grid.first_to_see(start) : unseen) * width + ill].in;
        ++flows[(recovered[i] <= stop ? grid.first_to_see(recovered[i]) : unseen) * width + ill]
              .out;
    }
    for (std::size_t row = 0; row < flows_.size(); row += width) {
        flows[row + cases].in = flows[row + ill].in;
        flows[row + over].in = flows[row + ill].out;
    }
}

void RunSummary::add_immunisation(const Dose& dose) {
    if (n_times_ > 0) {
        // They join the count, but no case has entered the state.
        --row_for(dose.time)[first_column(dose.node) + model_.immune_state()].out;
    }
}

void RunSummary::add_up_groups() {
    for (std::size_t column = n_states_; column < totals_.size(); ++column) {
        const std::size_t state = column % n_states_;
        totals_[state] += totals_[column];
        for (std::size_t row = 0; row < flows_.size(); row += totals_.size()) {
            flows_[row + state].in += flows_[row + column].in;
            flows_[row + state].out += flows_[row + column].out;
        }
    }
}

void RunSummary::write(const RunState& state, const Costs& costs, Ensemble& ensemble,
                       std::uint64_t k) {
    if (n_times_ > 0 && groups_.empty() && state.n_immune() > 0) {
        flows_[model_.immune_state()].out -= state.n_immune();
    } else if (n_times_ > 0) {
        for (const auto nodes :
             {std::span<const Node>(scenario_.conditions().immune), state.doses().immunised()}) {
            for (const Node v : nodes) {
                add_immunisation({0, v});
            }
        }
    }
    add_up_groups();

    const std::size_t n_runs = ensemble.final_sizes.size();
    const std::size_t width = totals_.size();
    ensemble.final_sizes[k] = totals_[cases];
    ensemble.durations[k] = std::exchange(duration_, 0);
    if (!ensemble.changes_acted.empty()) {
        ensemble.changes_acted[k] = std::ssize(state.change_times());
    }
    if (!ensemble.costs.empty()) {
        ensemble.costs[k] = costs;
    }
    for (std::size_t column = 0; column < width; ++column) {
        ensemble.totals[column * n_runs + k] = std::exchange(totals_[column], 0);
    }

    const auto curve = [&](Buffer<std::int64_t>& all, std::size_t number) {
        return all.data() + (number * n_runs + k) * n_times_;
    };
    const auto accumulate = [&](std::int64_t* values, std::size_t column, std::int64_t out_counts) {
        std::int64_t total = 0;
        for (std::size_t i = 0; i < n_times_; ++i) {
            const Flow flow = flows_[i * width + column];
            values[i] = total += flow.in - out_counts * flow.out;
        }
    };
    for (std::size_t group = 0; n_times_ > 0 && group < group_sizes_.size(); ++group) {
        const std::size_t first = group * n_states_;
        accumulate(curve(ensemble.cases, group), first + cases, 0);
        std::int64_t* susceptible = curve(ensemble.counts, first + susceptible_state);
        std::fill_n(susceptible, n_times_, group_sizes_[group]);
        for (std::size_t column = first + first_state; column < first + n_states_; ++column) {
            std::int64_t* counts = curve(ensemble.counts, column);
            accumulate(counts, column, 1);
            std::transform(susceptible, susceptible + n_times_, counts, susceptible, std::minus{});
        }
        for (std::size_t column = first; !ensemble.entries.empty() && column < first + n_states_;
             ++column) {
            accumulate(curve(ensemble.entries, column), column, 0);
        }
    }
    std::ranges::fill(flows_, Flow());
}

}  // namespace epinet

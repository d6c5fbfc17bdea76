// Many runs of one scenario, reduced as they finish. Threads take whole runs, each in its own
// workspace. Entry k of every result is run `first + k`, whatever the number of threads.
#pragma once

#include <cstdint>
#include <span>

#include "epinet/engines/costs.hpp"
#include "epinet/engines/groups.hpp"
#include "epinet/engines/scenario.hpp"

namespace epinet {

struct Runs {
    std::uint64_t count = 1;
    std::uint64_t first = 0;
    int threads = 0;  // 0 for all cores
};

// With fewer runs than threads, a large outbreak is shared among the spare ones.
int threads_for_each(Runs runs);

struct Ensemble {
    Buffer<std::int64_t> final_sizes;
    Buffer<double> durations;  // the time of the last infection or recovery
    // All row-major. Everyone is the first group, and the states are the scenario's first
    // n_states().
    Buffer<std::int64_t> counts;  // groups by states by runs by times
    Buffer<std::int64_t> cases;   // so far: groups by runs by times
    // How often cases have entered each state, with the cases themselves in the place of S.
    Buffer<std::int64_t> totals;   // groups by states by runs
    Buffer<std::int64_t> entries;  // so far, like `counts`; only with a table of states
    // Everyone's part of `counts`. The last two are for the built-in models, in which the immune
    // count as recovered.
    std::span<std::int64_t> susceptible;
    std::span<std::int64_t> infectious;
    std::span<std::int64_t> recovered;
    // Per node, if asked for. The mean is of its first infection, over the runs that have one.
    Buffer<double> infection_probability;
    Buffer<double> mean_arrival_time;
    Buffer<std::int64_t> changes_acted;  // per run; empty if the scenario has no changes
    // Per run, and only on timed contacts: whether the record ran out before the outbreak did, and
    // when on its clock the run began.
    Buffer<std::uint8_t> cut_short;
    Buffer<double> starts;
    Buffer<Costs> costs;  // per run; empty if no intervention has any
};

// `times` must not fall, and must lie between 0 and t_max.
Ensemble run_ensemble(const Scenario& scenario, Runs runs, std::span<const double> times = {},
                      bool per_node = false, const Groups& groups = {});

// The final sizes of run_ensemble, without the clock wherever the answer does not need it.
Buffer<std::int64_t> final_sizes(const Scenario& scenario, Runs runs);

// The generation sizes of GenerationEngine, run after run, with `lengths[k]` of them for run k.
struct GenerationSizes {
    Buffer<std::int64_t> sizes;
    Buffer<std::int64_t> lengths;
};

GenerationSizes generation_sizes(const Scenario& scenario, Runs runs);

}  // namespace epinet

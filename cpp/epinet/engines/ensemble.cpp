#include "epinet/engines/ensemble.hpp"

#include <algorithm>
#include <memory>
#include <vector>

#include "epinet/engines/first_passage.hpp"
#include "epinet/engines/generations.hpp"
#include "epinet/engines/time_grid.hpp"
#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet {
namespace {

void require_room(Runs runs, double bytes_per_run) {
    require(runs.count >= 1, "runs must be 1 or more, got 0");
    require_memory(static_cast<double>(runs.count) * bytes_per_run,
                   concat("an ensemble of ", runs.count, " runs"));
}

// Calls record(k, engine) after the k-th run.
template <class Engine, class Record>
void for_each_run(const Scenario& scenario, Runs runs, const Record& record) {
    parallel_for(runs.count, runs.threads, [&]() -> Task {
        return [&, engine = std::make_shared<Engine>(scenario)](std::uint64_t k) {
            engine->run(runs.first + k);
            record(k, *engine);
        };
    });
}

// Reduces the cases of one run to its row of the ensemble.
class RunSummary {
public:
    RunSummary(std::span<const double> times, double stop_time)
        : grid_(times),
          n_times_(times.size()),
          stop_time_(std::min(stop_time, std::numeric_limits<double>::max())),
          events_(times.empty() ? 0 : times.size() + 1) {}

    void add(double infected, double recovered, std::int64_t count) {
        if (infected > stop_time_) {
            return;
        }
        const bool recovers = recovered <= stop_time_;
        final_size_ += count;
        duration_ = std::max(duration_, recovers ? recovered : infected);
        if (n_times_ > 0) {
            events_[grid_.first_to_see(infected)].infections += count;
            events_[recovers ? grid_.first_to_see(recovered) : n_times_].recoveries += count;
        }
    }

    void add_each(std::span<const double> infected, std::span<const double> recovered, Isa isa) {
        if (n_times_ > 0) {
            for (std::size_t i = 0; i < infected.size(); ++i) {
                add(infected[i], recovered[i], 1);
            }
            return;
        }
        dispatch(isa, [&](auto /*isa*/) {
            const double stop = stop_time_;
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

    void write(const Scenario& scenario, Ensemble& ensemble, std::uint64_t k) const {
        ensemble.final_sizes[k] = final_size_;
        ensemble.durations[k] = duration_;
        const std::int64_t n_nodes = scenario.graph().n_nodes();
        std::int64_t recovered = scenario.n_immune();
        std::int64_t susceptible = n_nodes - recovered;
        for (std::size_t i = 0; i < n_times_; ++i) {
            susceptible -= events_[i].infections;
            recovered += events_[i].recoveries;
            ensemble.susceptible[k * n_times_ + i] = susceptible;
            ensemble.infectious[k * n_times_ + i] = n_nodes - susceptible - recovered;
            ensemble.recovered[k * n_times_ + i] = recovered;
        }
    }

private:
    struct Events {
        std::int64_t infections = 0;
        std::int64_t recoveries = 0;
    };

    TimeGrid grid_;
    std::size_t n_times_;
    double stop_time_;  // finite, so that a recovery that never comes lies beyond it
    std::vector<Events> events_;
    std::int64_t final_size_ = 0;
    double duration_ = 0;
};

void require_observable(std::span<const double> times, double t_max) {
    double previous = 0;
    for (const double time : times) {
        require(time >= 0 && time < never, "times must be finite and 0 or more, got ", time);
        require(time >= previous, "times must be in rising order, got ", time, " after ", previous);
        require(time <= t_max, "times must not go past t_max = ", t_max, ", got ", time);
        previous = time;
    }
}

}  // namespace

Ensemble run_ensemble(const Scenario& scenario, Runs runs, std::span<const double> times) {
    const Conditions& conditions = scenario.conditions();
    require_observable(times, conditions.t_max);
    require_room(runs, 16 + 24 * static_cast<double>(times.size()));
    const std::size_t n_cells = runs.count * times.size();
    Ensemble ensemble{Buffer<std::int64_t>(runs.count), Buffer<double>(runs.count),
                      Buffer<std::int64_t>(n_cells), Buffer<std::int64_t>(n_cells),
                      Buffer<std::int64_t>(n_cells)};

    if (scenario.model().is_generational()) {
        for_each_run<GenerationEngine>(scenario, runs, [&](std::uint64_t k, const auto& engine) {
            const std::span<const Node> sizes = engine.generation_sizes();
            const bool at_limit = engine.n_cases() >= conditions.max_cases;
            RunSummary summary(times,
                               at_limit ? static_cast<double>(sizes.size() - 1) : conditions.t_max);
            for (Node step = 0; step < sizes.size(); ++step) {
                summary.add(step, step + 1, sizes[step]);
            }
            summary.write(scenario, ensemble, k);
        });
    } else {
        for_each_run<FirstPassageEngine>(scenario, runs, [&](std::uint64_t k, const auto& engine) {
            RunSummary summary(times, engine.stop_time());
            summary.add_each(engine.cases().times, engine.recovery_times(), conditions.isa);
            summary.write(scenario, ensemble, k);
        });
    }
    return ensemble;
}

Buffer<std::int64_t> final_sizes(const Scenario& scenario, Runs runs) {
    const Conditions& conditions = scenario.conditions();
    const bool may_stop = conditions.t_max < never || conditions.max_cases < unlimited;
    if (may_stop && !scenario.model().is_generational()) {
        return run_ensemble(scenario, runs).final_sizes;
    }
    require_room(runs, 8);
    Buffer<std::int64_t> sizes(runs.count);
    for_each_run<GenerationEngine>(scenario, runs, [&](std::uint64_t k, const auto& engine) {
        sizes[k] = static_cast<std::int64_t>(engine.n_cases());
    });
    return sizes;
}

GenerationSizes generation_sizes(const Scenario& scenario, Runs runs) {
    require_room(runs, 256);
    std::vector<std::vector<Node>> by_run(runs.count);
    for_each_run<GenerationEngine>(scenario, runs, [&](std::uint64_t k, const auto& engine) {
        by_run[k].assign(engine.generation_sizes().begin(), engine.generation_sizes().end());
    });
    GenerationSizes result;
    for (const std::vector<Node>& sizes : by_run) {
        result.lengths.push_back(static_cast<std::int64_t>(sizes.size()));
        for (const Node size : sizes) {
            result.sizes.push_back(size);
        }
    }
    return result;
}

}  // namespace epinet

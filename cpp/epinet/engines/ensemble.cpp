#include "epinet/engines/ensemble.hpp"

#include <algorithm>
#include <list>
#include <memory>
#include <mutex>
#include <vector>

#include "epinet/engines/first_passage.hpp"
#include "epinet/engines/generations.hpp"
#include "epinet/engines/recurrent.hpp"
#include "epinet/engines/run_summary.hpp"
#include "epinet/runtime/parallel.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/tally.hpp"

namespace epinet {
namespace {

void require_room(Runs runs, double bytes_per_run) {
    require(runs.count >= 1, "runs must be 1 or more, got 0");
    require_memory(static_cast<double>(runs.count) * bytes_per_run,
                   concat("an ensemble of ", runs.count, " runs"));
}

void require_observable(std::span<const double> times, double t_max) {
    double previous = 0;
    for (const double time : times) {
        require(time >= 0 && time < never, "times must be finite and 0 or more, got ", time);
        require(time >= previous, "times must be in rising order, got ", time, " after ", previous);
        require(time <= t_max, "times must not go past t_max = ", t_max, ", got ", time);
        previous = time;
    }
}

// Calls record(k, engine) after the k-th run.
template <class Record>
void for_each_search(const Scenario& scenario, Runs runs, const Record& record) {
    parallel_for(runs.count, runs.threads, [&]() -> Task {
        return [&, engine = std::make_shared<GenerationEngine>(scenario)](std::uint64_t k) {
            engine->run(runs.first + k);
            record(k, *engine);
        };
    });
}

void summarise_generations(const Scenario& scenario, Runs runs, std::span<const double> times,
                           Ensemble& ensemble) {
    const Conditions& conditions = scenario.conditions();
    for_each_search(scenario, runs, [&](std::uint64_t k, const GenerationEngine& engine) {
        const std::span<const Node> sizes = engine.generation_sizes();
        const bool at_limit = engine.n_cases() >= conditions.max_cases;
        const double stop = at_limit ? static_cast<double>(sizes.size() - 1) : conditions.t_max;
        RunSummary summary(times);
        for (Node step = 0; step < sizes.size(); ++step) {
            const double time = step;
            summary.add(Case{time, no_node, no_node, time, time + 1, never}.up_to(stop),
                        sizes[step]);
        }
        summary.write(engine.state(), ensemble, k);
    });
}

// When each node is first infected, with one set of tallies for each thread.
class Arrivals {
public:
    explicit Arrivals(Node n_nodes) : n_nodes_(n_nodes) {}

    std::span<Tally> for_one_thread() {
        const std::scoped_lock lock(mutex_);
        require_memory(static_cast<double>(by_thread_.size() + 1) * sizeof(Tally) * n_nodes_,
                       "keeping results for each node on this many threads");
        return by_thread_.emplace_back(Buffer<Tally>::zeros(n_nodes_));
    }

    void write(Ensemble& ensemble) const {
        for (Node v = 0; v < n_nodes_; ++v) {
            Tally all;
            for (const Buffer<Tally>& tallies : by_thread_) {
                all.add(tallies[v]);
            }
            const auto n_runs = static_cast<double>(ensemble.final_sizes.size());
            ensemble.infection_probability.push_back(all.count() / n_runs);
            ensemble.mean_arrival_time.push_back(all.count() > 0 ? all.sum() / all.count() : never);
        }
    }

private:
    Node n_nodes_;
    std::mutex mutex_;
    std::list<Buffer<Tally>> by_thread_;
};

void summarise(FirstPassageEngine& engine, std::uint64_t run, bool per_node, RunSummary& summary,
               const auto& visit) {
    engine.run(run);
    if (!per_node && !engine.state().scenario().model().has_latency()) {
        summary.add_all(engine.cases().times, engine.recovery_times(), engine.stop_time(),
                        engine.state().scenario().conditions().isa);
    } else {
        engine.visit_cases(visit);
    }
}

void summarise(RecurrentEngine& engine, std::uint64_t run, bool /*per_node*/,
               RunSummary& /*summary*/, const auto& visit) {
    engine.run(run, visit);
}

template <class Engine>
void summarise_timed(const Scenario& scenario, Runs runs, std::span<const double> times,
                     bool per_node, Ensemble& ensemble) {
    Arrivals arrivals(per_node ? scenario.graph().n_nodes() : 0);
    parallel_for(runs.count, runs.threads, [&]() -> Task {
        return [&, engine = std::make_shared<Engine>(scenario),
                tallies = arrivals.for_one_thread()](std::uint64_t k) {
            RunSummary summary(times);
            summarise(*engine, runs.first + k, per_node, summary,
                      [&](const Case& one, bool is_first_of_node) {
                          summary.add(one);
                          if (per_node && is_first_of_node) {
                              tallies[one.node].add(one.infected);
                          }
                      });
            summary.write(engine->state(), ensemble, k);
        };
    });
    arrivals.write(ensemble);
}

bool needs_a_clock(const Scenario& scenario) {
    return scenario.model().is_recurrent() || !scenario.conditions().changes.empty();
}

}  // namespace

Ensemble run_ensemble(const Scenario& scenario, Runs runs, std::span<const double> times,
                      bool per_node) {
    require_observable(times, scenario.conditions().t_max);
    require_room(runs, 16 + 32 * static_cast<double>(times.size()));
    require(!per_node || runs.count <= Tally::max_terms, "results for each node allow at most ",
            Tally::max_terms, " runs");
    Ensemble ensemble;
    ensemble.final_sizes.resize(runs.count);
    ensemble.durations.resize(runs.count);
    ensemble.changes_acted.resize(scenario.conditions().changes.empty() ? 0 : runs.count);
    for (auto* curve :
         {&ensemble.susceptible, &ensemble.infectious, &ensemble.recovered, &ensemble.cases}) {
        curve->resize(runs.count * times.size());
    }

    if (scenario.model().is_recurrent()) {
        summarise_timed<RecurrentEngine>(scenario, runs, times, per_node, ensemble);
    } else if (!scenario.model().is_generational() || needs_a_clock(scenario) || per_node) {
        summarise_timed<FirstPassageEngine>(scenario, runs, times, per_node, ensemble);
    } else {
        summarise_generations(scenario, runs, times, ensemble);
    }
    return ensemble;
}

Buffer<std::int64_t> final_sizes(const Scenario& scenario, Runs runs) {
    const Conditions& conditions = scenario.conditions();
    const bool may_stop = conditions.t_max < never || conditions.max_cases < unlimited;
    if (needs_a_clock(scenario) || (may_stop && !scenario.model().is_generational())) {
        return run_ensemble(scenario, runs).final_sizes;
    }
    require_room(runs, 8);
    Buffer<std::int64_t> sizes(runs.count);
    for_each_search(scenario, runs, [&](std::uint64_t k, const GenerationEngine& engine) {
        sizes[k] = static_cast<std::int64_t>(engine.n_cases());
    });
    return sizes;
}

GenerationSizes generation_sizes(const Scenario& scenario, Runs runs) {
    require_room(runs, 256);
    std::vector<std::vector<Node>> by_run(runs.count);
    for_each_search(scenario, runs, [&](std::uint64_t k, const GenerationEngine& engine) {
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

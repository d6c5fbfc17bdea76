#include "epinet/engines/ensemble.hpp"

#include <algorithm>
#include <list>
#include <memory>
#include <mutex>
#include <type_traits>
#include <vector>

#include "epinet/engines/cut_short.hpp"
#include "epinet/engines/first_passage.hpp"
#include "epinet/engines/generations.hpp"
#include "epinet/engines/run_summary.hpp"
#include "epinet/engines/spending.hpp"
#include "epinet/engines/time_order.hpp"
#include "epinet/engines/timed_search.hpp"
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

void summarise_generations(const Scenario& scenario, Runs runs, const RunSummary& blank,
                           Ensemble& ensemble) {
    const Conditions& conditions = scenario.conditions();
    parallel_for(runs.count, runs.threads, [&]() -> Task {
        return [&, engine = std::make_shared<GenerationEngine>(scenario),
                summary = blank](std::uint64_t k) mutable {
            engine->run(runs.first + k);
            const std::span<const Node> sizes = engine->generation_sizes();
            const bool at_limit = engine->n_cases() >= conditions.max_cases;
            const double stop = at_limit ? static_cast<double>(sizes.size() - 1) : conditions.t_max;
            for (Node step = 0; step < sizes.size(); ++step) {
                const double time = step;
                summary.add(Case{time, no_node, no_node, time, time + 1, never}.up_to(stop), {},
                            stop, sizes[step]);
            }
            summary.write(engine->state(), Spending(engine->state()).total({}, stop), ensemble, k);
        };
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

// All return the costs of testing and tracing.
Costs summarise(FirstPassageEngine& engine, std::uint64_t run, bool needs_each_case,
                RunSummary& summary, const auto& visit) {
    engine.run(run);
    const Model& model = engine.state().scenario().model();
    if (needs_each_case || model.has_latency() || model.table() != nullptr) {
        const bool has_endless_latency = model.table() == nullptr && !model.cases_recover();
        engine.visit_cases(visit, needs_each_case || summary.has_times() || has_endless_latency);
    } else {
        summary.add_all(engine.cases(), engine.recovery_times(), engine.stop_time());
    }
    return {};
}

Costs summarise(TimedSearchEngine& engine, std::uint64_t run, bool /*needs_each_case*/,
                RunSummary& /*summary*/, const auto& visit) {
    engine.run(run);
    engine.visit_cases(visit);
    return {};
}

Costs summarise(TimeOrderEngine& engine, std::uint64_t run, bool /*needs_each_case*/,
                RunSummary& summary, const auto& visit) {
    engine.run(run, visit);
    for (const Dose& dose : engine.immunisations()) {
        summary.add_immunisation(dose);
    }
    return engine.costs();
}

template <class Engine>
void summarise_timed(const Scenario& scenario, Runs runs, const RunSummary& blank, bool per_node,
                     bool needs_each_case, Ensemble& ensemble) {
    Arrivals arrivals(per_node ? scenario.graph().n_nodes() : 0);
    const auto make_engine = [&] {
        if constexpr (std::is_same_v<Engine, FirstPassageEngine>) {
            return std::make_shared<Engine>(scenario, threads_for_each(runs));
        } else {
            return std::make_shared<Engine>(scenario);
        }
    };
    parallel_for(runs.count, runs.threads, [&]() -> Task {
        return [&, engine = make_engine(), summary = blank,
                tallies = arrivals.for_one_thread()](std::uint64_t k) mutable {
            Spending spending(engine->state());
            CutShort cut_short(engine->state());
            const auto visit = [&](const Case& one, const CaseDetails& details) {
                summary.add(one, details.path, engine->stop_time());
                spending.add(one, details, engine->stop_time());
                cut_short.add(one, details.path);
                if (per_node && details.is_first_of_node) {
                    tallies[one.node].add(one.infected);
                }
            };
            const Costs costs = summarise(*engine, runs.first + k, needs_each_case, summary, visit);
            summary.write(engine->state(), spending.total(costs, engine->stop_time()), ensemble, k);
            if (const RecordClock* clock = engine->state().clock()) {
                ensemble.cut_short[k] = cut_short.given_stop(engine->stop_time()) ? 1 : 0;
                ensemble.starts[k] = clock->start();
            }
        };
    });
    arrivals.write(ensemble);
}

}  // namespace

int threads_for_each(Runs runs) {
    const auto threads = static_cast<std::uint64_t>(thread_count(runs.threads));
    return static_cast<int>(
        std::max<std::uint64_t>(threads / std::max<std::uint64_t>(runs.count, 1), 1));
}

Ensemble run_ensemble(const Scenario& scenario, Runs runs, std::span<const double> times,
                      bool per_node, const Groups& groups) {
    require_observable(times, scenario.conditions().t_max);
    require_room(runs, 16);
    const RunSummary blank(scenario, times, groups);
    Ensemble ensemble;
    blank.prepare(ensemble, runs.count);
    require(!per_node || runs.count <= Tally::max_terms, "results for each node allow at most ",
            Tally::max_terms, " runs");

    const bool needs_each_case =
        per_node || !groups.of_node.empty() || scenario.conditions().isolation;
    if (scenario.needs_time_order()) {
        summarise_timed<TimeOrderEngine>(scenario, runs, blank, per_node, true, ensemble);
    } else if (scenario.has_timed_contacts()) {
        summarise_timed<TimedSearchEngine>(scenario, runs, blank, per_node, true, ensemble);
    } else if (!scenario.model().is_generational() || scenario.needs_a_clock() || needs_each_case) {
        summarise_timed<FirstPassageEngine>(scenario, runs, blank, per_node, needs_each_case,
                                            ensemble);
    } else {
        summarise_generations(scenario, runs, blank, ensemble);
    }
    return ensemble;
}

Buffer<std::int64_t> final_sizes(const Scenario& scenario, Runs runs) {
    const Conditions& conditions = scenario.conditions();
    const bool may_stop = conditions.t_max < never || conditions.max_cases < unlimited;
    if (scenario.needs_a_clock() || scenario.has_timed_contacts() ||
        (may_stop && !scenario.model().is_generational())) {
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

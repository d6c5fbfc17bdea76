#include "epinet/engines/outbreak.hpp"

#include <algorithm>
#include <tuple>
#include <type_traits>

#include "epinet/engines/first_passage.hpp"
#include "epinet/engines/recurrent.hpp"
#include "epinet/runtime/sort.hpp"

namespace epinet {
namespace {

// Sorting is most of the cost, so a model with no more stages than these moves no more.
struct ShortCase {
    double infected;
    Node node;
    Node infector;
    double recovered;
};

template <class Engine>
void note_conditions(const Engine& engine, Outbreak& outbreak) {
    const RunState& state = engine.state();
    outbreak.stop_time = engine.stop_time();
    outbreak.change_times = state.change_times();
    outbreak.vaccinated.assign(state.vaccinated().begin(), state.vaccinated().end());
    outbreak.immune = state.scenario().conditions().immune;
    outbreak.immune.insert(outbreak.immune.end(), state.immunised().begin(),
                           state.immunised().end());
    std::ranges::sort(outbreak.vaccinated);
    std::ranges::sort(outbreak.immune);
}

template <class Record>
Buffer<Record> run_once(const Scenario& scenario, std::uint64_t run, Outbreak& outbreak) {
    Buffer<Record> cases;
    const auto keep = [&cases](const Case& one, bool /*is_first_of_node*/) {
        if constexpr (std::is_same_v<Record, Case>) {
            cases.push_back(one);
        } else {
            cases.push_back({one.infected, one.node, one.infector, one.recovered});
        }
    };
    if (scenario.model().is_recurrent()) {
        RecurrentEngine engine(scenario);
        engine.run(run, keep);
        note_conditions(engine, outbreak);
    } else {
        FirstPassageEngine engine(scenario);
        engine.run(run);
        cases.reserve(engine.cases().size());
        engine.visit_cases(keep);
        note_conditions(engine, outbreak);
    }
    return cases;
}

template <class Record>
Outbreak history(const Scenario& scenario, std::uint64_t run) {
    Outbreak outbreak;
    Buffer<Record> cases = run_once<Record>(scenario, run, outbreak);
    interruptible_sort(std::span(cases), [](const Record& a, const Record& b) {
        return std::tie(a.infected, a.node) < std::tie(b.infected, b.node);
    });

    for (auto* column : {&outbreak.nodes, &outbreak.infectors, &outbreak.generations}) {
        column->reserve(cases.size());
    }
    outbreak.infection_times.reserve(cases.size());
    outbreak.recovery_times.reserve(cases.size());
    auto generation_of = Buffer<Node>::zeros(scenario.graph().n_nodes());
    for (const Record& one : cases) {
        checkpoint_at(outbreak.nodes.size());
        generation_of[one.node] = one.infector == no_node ? 0 : generation_of[one.infector] + 1;
        outbreak.nodes.push_back(one.node);
        outbreak.infection_times.push_back(one.infected);
        outbreak.recovery_times.push_back(one.recovered);
        outbreak.infectors.push_back(one.infector);
        outbreak.generations.push_back(generation_of[one.node]);
        if constexpr (std::is_same_v<Record, Case>) {
            if (scenario.model().has_latency()) {
                outbreak.onset_times.push_back(one.onset);
            }
            if (scenario.model().is_recurrent()) {
                outbreak.waning_times.push_back(one.susceptible);
            }
        }
    }
    return outbreak;
}

}  // namespace

Outbreak simulate(const Scenario& scenario, std::uint64_t run) {
    const Model& model = scenario.model();
    return model.has_latency() || model.is_recurrent() ? history<Case>(scenario, run)
                                                       : history<ShortCase>(scenario, run);
}

}  // namespace epinet

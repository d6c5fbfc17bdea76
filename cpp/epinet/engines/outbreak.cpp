#include "epinet/engines/outbreak.hpp"

#include <algorithm>
#include <iterator>
#include <tuple>
#include <type_traits>
#include <utility>

#include "epinet/engines/cut_short.hpp"
#include "epinet/engines/first_passage.hpp"
#include "epinet/engines/spending.hpp"
#include "epinet/engines/time_order.hpp"
#include "epinet/engines/timed_search.hpp"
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

// Each case's stays wait in the outbreak, in the order in which the cases were visited.
struct CaseWithStays : Case {
    std::size_t first_stay;
    std::size_t n_stays;
};

template <class Engine>
void note_conditions(const Engine& engine, Outbreak& outbreak) {
    const RunState& state = engine.state();
    outbreak.stop_time = engine.stop_time();
    if (const RecordClock* clock = state.clock()) {
        outbreak.start = clock->start();
        outbreak.end_of_record = clock->end();
    }
    outbreak.change_times = state.change_times();
    for (const auto [time, node] : state.doses().all()) {
        if (time <= outbreak.stop_time) {
            outbreak.vaccinated.push_back(node);
        }
    }
    outbreak.immune = state.scenario().conditions().immune;
    outbreak.immune.insert(outbreak.immune.end(), state.doses().immunised().begin(),
                           state.doses().immunised().end());
    std::ranges::sort(outbreak.vaccinated);
    outbreak.vaccinated.erase(std::ranges::unique(outbreak.vaccinated).begin(),
                              outbreak.vaccinated.end());
    std::ranges::sort(outbreak.immune);
}

void note_measures(const TimeOrderEngine& engine, Outbreak& outbreak) {
    outbreak.immunisations.assign(engine.immunisations().begin(), engine.immunisations().end());
    std::ranges::sort(outbreak.immunisations, {},
                      [](const Dose& dose) { return std::pair(dose.time, dose.node); });
    std::ranges::copy_if(
        engine.confinements(), std::back_inserter(outbreak.confinements),
        [&](const Confinement& one) { return one.spell.from <= engine.stop_time(); });
    std::ranges::stable_sort(outbreak.confinements, {},
                             [](const Confinement& one) { return one.spell.from; });
}

template <class Record, class Engine>
Buffer<Record> run_once(Engine& engine, std::uint64_t run, Outbreak& outbreak) {
    Buffer<Record> cases;
    Spending spending(engine.state());
    CutShort cut_short(engine.state());
    const auto keep = [&](const Case& one, const CaseDetails& details) {
        const double stop = engine.stop_time();
        spending.add(one, details, stop);
        cut_short.add(one, details.path);
        if constexpr (std::is_same_v<Record, CaseWithStays>) {
            const std::size_t first = outbreak.stays.size();
            for_each_stay(
                engine.state().scenario().model(), one, details.path, stop,
                [&](State state, double from, double until) {
                    outbreak.stays.push_back({from, until <= stop ? until : never, 0, state});
                });
            cases.push_back({one, first, outbreak.stays.size() - first});
        } else if constexpr (std::is_same_v<Record, Case>) {
            cases.push_back(one);
        } else {
            cases.push_back({one.infected, one.node, one.infector, one.recovered});
        }
    };
    if constexpr (std::is_same_v<Engine, TimeOrderEngine>) {
        engine.run(run, keep);
        note_measures(engine, outbreak);
        outbreak.costs = engine.costs();
    } else {
        engine.run(run);
        if constexpr (std::is_same_v<Engine, FirstPassageEngine>) {
            cases.reserve(engine.cases().size());
        }
        engine.visit_cases(keep);
    }
    note_conditions(engine, outbreak);
    outbreak.costs = spending.total(outbreak.costs, engine.stop_time());
    outbreak.is_cut_short = cut_short.given_stop(engine.stop_time());
    return cases;
}

template <class Record>
Buffer<Record> run_once(const Scenario& scenario, std::uint64_t run, Outbreak& outbreak) {
    if (scenario.needs_time_order()) {
        TimeOrderEngine engine(scenario, true);
        return run_once<Record>(engine, run, outbreak);
    }
    if (scenario.has_timed_contacts()) {
        TimedSearchEngine engine(scenario);
        return run_once<Record>(engine, run, outbreak);
    }
    FirstPassageEngine engine(scenario);
    return run_once<Record>(engine, run, outbreak);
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
    const Model& model = scenario.model();
    const Buffer<Stay> stays = std::exchange(outbreak.stays, {});
    outbreak.stays.reserve(stays.size());
    for (const Record& one : cases) {
        checkpoint_at(outbreak.nodes.size());
        if constexpr (std::is_same_v<Record, CaseWithStays>) {
            for (Stay stay : std::span(stays).subspan(one.first_stay, one.n_stays)) {
                stay.case_number = static_cast<std::uint32_t>(outbreak.nodes.size());
                outbreak.stays.push_back(stay);
            }
        }
        generation_of[one.node] = one.infector == no_node ? 0 : generation_of[one.infector] + 1;
        outbreak.nodes.push_back(one.node);
        outbreak.infection_times.push_back(one.infected);
        outbreak.recovery_times.push_back(one.recovered);
        outbreak.infectors.push_back(one.infector);
        outbreak.generations.push_back(generation_of[one.node]);
        if constexpr (std::is_base_of_v<Case, Record>) {
            if (model.has_latency() || model.table() != nullptr) {
                outbreak.onset_times.push_back(one.onset);
            }
            if (model.is_recurrent()) {
                outbreak.waning_times.push_back(one.susceptible);
            }
        }
    }
    return outbreak;
}

}  // namespace

Outbreak simulate(const Scenario& scenario, std::uint64_t run) {
    const Model& model = scenario.model();
    if (model.table() != nullptr) {
        return history<CaseWithStays>(scenario, run);
    }
    return model.has_latency() || model.is_recurrent() ? history<Case>(scenario, run)
                                                       : history<ShortCase>(scenario, run);
}

}  // namespace epinet

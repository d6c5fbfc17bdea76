#include "epinet/engines/outbreak.hpp"

#include <algorithm>
#include <functional>
#include <iterator>
#include <mutex>
#include <type_traits>
#include <utility>
#include <vector>

#include "epinet/engines/case_order.hpp"
#include "epinet/engines/cut_short.hpp"
#include "epinet/engines/first_passage.hpp"
#include "epinet/engines/spending.hpp"
#include "epinet/engines/time_order.hpp"
#include "epinet/engines/timed_search.hpp"
#include "epinet/runtime/crew.hpp"

namespace epinet {
namespace {

constexpr std::size_t cases_per_share = std::size_t{1} << 15;

// Moving the cases is much of the cost, so a model with no more stages than these moves no more.
struct ShortCase {
    double infected;
    Node node;
    Node infector;
    double recovered;
};

// Its stays wait in one of the lists, in the order in which the cases were visited.
struct CaseWithStays : Case {
    std::size_t list;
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

// The cases of a run, in as many lists as there were shares of work.
template <class Record>
struct CaseLists {
    explicit CaseLists(std::size_t count) : cases(count), stays(count) {}

    std::vector<Buffer<Record>> cases;
    std::vector<Buffer<Stay>> stays;
};

template <class Record>
void keep(const Case& one, Path path, const Model& model, double stop, std::size_t list,
          Buffer<Record>& cases, Buffer<Stay>& stays) {
    if constexpr (std::is_same_v<Record, CaseWithStays>) {
        const std::size_t first = stays.size();
        for_each_stay(model, one, path, stop, [&](State state, double from, double until) {
            stays.push_back({from, until <= stop ? until : never, 0, state});
        });
        cases.push_back({one, list, first, stays.size() - first});
    } else if constexpr (std::is_same_v<Record, Case>) {
        cases.push_back(one);
    } else {
        cases.push_back({one.infected, one.node, one.infector, one.recovered});
    }
}

template <class Record, class Engine>
CaseLists<Record> run_case_by_case(Engine&& engine, std::uint64_t run, Outbreak& outbreak) {
    CaseLists<Record> lists(1);
    Spending spending(engine.state());
    CutShort cut_short(engine.state());
    const auto visit = [&](const Case& one, const CaseDetails& details) {
        spending.add(one, details, engine.stop_time());
        cut_short.add(one, details.path);
        keep(one, details.path, engine.state().scenario().model(), engine.stop_time(), 0,
             lists.cases[0], lists.stays[0]);
    };
    if constexpr (std::is_same_v<Engine, TimeOrderEngine>) {
        engine.run(run, visit);
        note_measures(engine, outbreak);
        outbreak.costs = engine.costs();
    } else {
        engine.run(run);
        engine.visit_cases(visit);
    }
    note_conditions(engine, outbreak);
    outbreak.costs = spending.total(outbreak.costs, engine.stop_time());
    outbreak.is_cut_short = cut_short.given_stop(engine.stop_time());
    return lists;
}

template <class Record>
CaseLists<Record> run_first_passage(const Scenario& scenario, std::uint64_t run, int threads,
                                    Outbreak& outbreak) {
    FirstPassageEngine engine(scenario, threads);
    engine.run(run);
    note_conditions(engine, outbreak);

    Crew crew(threads);
    const double stop = engine.stop_time();
    const std::size_t n_cases = engine.cases().size();
    const std::size_t n_lists = crew.n_shares(n_cases, cases_per_share);
    CaseLists<Record> lists(n_lists);
    Spending all_spending(engine.state());
    std::mutex mutex;
    crew.share(n_lists, [&](std::size_t list) {
        // Apart from the other threads' until they are complete.
        Buffer<Record> cases;
        Buffer<Stay> stays;
        Spending spending(engine.state());
        const auto visit = [&](const Case& one, const CaseDetails& details) {
            checkpoint_at(cases.size());
            spending.add(one, details, stop);
            keep(one, details.path, scenario.model(), stop, list, cases, stays);
        };
        cases.reserve(n_cases / n_lists + 1);
        engine.visit_some_cases(visit, n_cases * list / n_lists, n_cases * (list + 1) / n_lists,
                                engine.state().make_path_sampler().get());
        lists.cases[list] = std::move(cases);
        lists.stays[list] = std::move(stays);
        const std::scoped_lock lock(mutex);
        all_spending.add(spending);
    });
    outbreak.costs = all_spending.total({}, stop);
    return lists;
}

template <class Record>
CaseLists<Record> run_once(const Scenario& scenario, std::uint64_t run, int threads,
                           Outbreak& outbreak) {
    if (scenario.needs_time_order()) {
        return run_case_by_case<Record>(TimeOrderEngine(scenario, true), run, outbreak);
    }
    if (scenario.has_timed_contacts()) {
        return run_case_by_case<Record>(TimedSearchEngine(scenario), run, outbreak);
    }
    return run_first_passage<Record>(scenario, run, threads, outbreak);
}

template <class Record>
Buffer<Node> generations_of(std::span<const Record> cases, Node n_nodes) {
    constexpr std::size_t ahead = 48;
    Buffer<Node> generations(cases.size());
    auto of_node = Buffer<Node>::zeros(n_nodes);
    for (std::size_t i = 0; i < cases.size(); ++i) {
        checkpoint_at(i);
        if (i + ahead < cases.size()) {
            prefetch(&of_node[cases[i + ahead].node]);
            prefetch_beyond(of_node.data(), cases[i + ahead].infector);
        }
        const Node infector = cases[i].infector;
        generations[i] = of_node[cases[i].node] = infector == no_node ? 0 : of_node[infector] + 1;
    }
    return generations;
}

void make_columns(std::size_t count, const Model& model, Outbreak& outbreak) {
    outbreak.nodes.resize(count);
    outbreak.infectors.resize(count);
    outbreak.infection_times.resize(count);
    outbreak.recovery_times.resize(count);
    outbreak.onset_times.resize(model.has_latency() || model.table() != nullptr ? count : 0);
    outbreak.waning_times.resize(model.is_recurrent() ? count : 0);
}

template <class Record>
void write_columns(const Buffer<Record>& cases, std::size_t from, std::size_t to,
                   Outbreak& outbreak) {
    for (std::size_t i = from; i < to; ++i) {
        checkpoint_at(i);
        const Record& one = cases[i];
        outbreak.nodes[i] = one.node;
        outbreak.infectors[i] = one.infector;
        outbreak.infection_times[i] = one.infected;
        outbreak.recovery_times[i] = one.recovered;
        if constexpr (std::is_base_of_v<Case, Record>) {
            if (!outbreak.onset_times.empty()) {
                outbreak.onset_times[i] = one.onset;
            }
            if (!outbreak.waning_times.empty()) {
                outbreak.waning_times[i] = one.susceptible;
            }
        }
    }
}

Buffer<Stay> stays_of(std::span<const CaseWithStays> cases, std::span<const Buffer<Stay>> lists) {
    Buffer<Stay> stays;
    for (std::uint32_t i = 0; i < cases.size(); ++i) {
        checkpoint_at(i);
        const CaseWithStays& one = cases[i];
        for (Stay stay : std::span(lists[one.list]).subspan(one.first_stay, one.n_stays)) {
            stay.case_number = i;
            stays.push_back(stay);
        }
    }
    return stays;
}

template <class Record>
Outbreak history(const Scenario& scenario, std::uint64_t run, int threads) {
    Outbreak outbreak;
    CaseLists<Record> lists = run_once<Record>(scenario, run, threads, outbreak);
    const Node n_nodes = scenario.graph().n_nodes();
    Crew crew(lists.cases.size() > 1 ? threads : 1);
    const Buffer<Record> cases = in_order_of_time(std::move(lists.cases), n_nodes, crew);

    // The steps that cannot be cut come first.
    std::vector<std::function<void()>> steps{
        [&] { outbreak.generations = generations_of<Record>(cases, n_nodes); }};
    if constexpr (std::is_same_v<Record, CaseWithStays>) {
        steps.emplace_back([&] { outbreak.stays = stays_of(cases, lists.stays); });
    }
    make_columns(cases.size(), scenario.model(), outbreak);
    for (std::size_t k = 0, count = crew.n_shares(cases.size(), cases_per_share); k < count; ++k) {
        steps.emplace_back([&, k, count] {
            write_columns(cases, cases.size() * k / count, cases.size() * (k + 1) / count,
                          outbreak);
        });
    }
    crew.share(steps.size(), [&](std::size_t i) { steps[i](); });
    return outbreak;
}

}  // namespace

Outbreak simulate(const Scenario& scenario, std::uint64_t run, int threads) {
    const Model& model = scenario.model();
    threads = thread_count(threads);
    if (model.table() != nullptr) {
        return history<CaseWithStays>(scenario, run, threads);
    }
    return model.has_latency() || model.is_recurrent() ? history<Case>(scenario, run, threads)
                                                       : history<ShortCase>(scenario, run, threads);
}

}  // namespace epinet

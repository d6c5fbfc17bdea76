#include <functional>

#include "bindings.hpp"
#include "epinet/engines/ensemble.hpp"
#include "epinet/engines/generation_totals.hpp"
#include "epinet/engines/outbreak.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet::bindings {
namespace {

using namespace py::literals;

// A field of each record, as an array.
template <class Field, class Records, class Get>
py::array_t<Field> column(const Records& records, const Get& get) {
    Buffer<Field> values(records.size());
    std::ranges::transform(records, values.begin(), [&](const auto& record) {
        return static_cast<Field>(std::invoke(get, record));
    });
    return to_numpy<Field>(std::move(values));
}

py::dict costs_of(std::span<const Costs> costs) {
    return py::dict("doses"_a = column<std::int64_t>(costs, &Costs::doses),
                    "tests"_a = column<std::int64_t>(costs, &Costs::tests),
                    "positives"_a = column<std::int64_t>(costs, &Costs::positives),
                    "isolation_days"_a = column<double>(costs, &Costs::isolation_days),
                    "quarantine_days"_a = column<double>(costs, &Costs::quarantine_days));
}

// Each table is left out if there is nothing in it.
void add_tables(const Scenario& scenario, const Outbreak& one, py::dict& found) {
    if (!one.stays.empty()) {
        found["stays"] = py::dict("case"_a = column<std::int32_t>(one.stays, &Stay::case_number),
                                  "state"_a = column<std::int32_t>(one.stays, &Stay::state),
                                  "start"_a = column<double>(one.stays, &Stay::from),
                                  "end"_a = column<double>(one.stays, &Stay::until));
    }
    if (const auto& doses = one.immunisations; !doses.empty()) {
        found["immunised"] = py::dict("node"_a = column<std::int32_t>(doses, &Dose::node),
                                      "time"_a = column<double>(doses, &Dose::time));
    }
    if (const auto& all = one.confinements; !all.empty()) {
        found["confinements"] = py::dict(
            "node"_a = column<std::int32_t>(all, &Confinement::node),
            "start"_a = column<double>(all, [](const Confinement& c) { return c.spell.from; }),
            "end"_a = column<double>(all, [](const Confinement& c) { return c.spell.until; }),
            "traced_from"_a = column<std::int32_t>(all, &Confinement::traced_from));
    }
    if (one.start) {
        found["record"] = py::dict("start"_a = *one.start, "end"_a = one.end_of_record,
                                   "cut_short"_a = one.is_cut_short);
    }
    if (scenario.has_costs()) {
        found["costs"] = costs_of({&one.costs, 1});
    }
}

template <class T>
void assign(T& field, const py::handle& value) {
    field = value.cast<T>();
}

template <class T>
    requires std::is_arithmetic_v<T>
void assign(std::vector<T>& field, const py::handle& value) {
    field = to_vector(value.cast<Array<T>>());
}

Conditions conditions_from(const py::dict& given) {
    Conditions conditions;
    for (const auto& entry : given) {
        const auto key = entry.first.cast<std::string_view>();
        bool is_known = false;
        conditions.visit_fields([&](std::string_view name, auto& field) {
            if (name == key) {
                assign(field, entry.second);
                is_known = true;
            }
        });
        require(is_known, "the engine has no condition called ", key);
    }
    return conditions;
}

void register_scenario(py::module_& module) {
    py::class_<Scenario>(module, "Scenario")
        .def(py::init([](const Graph& graph, const Model& model, const py::dict& conditions) {
            return Scenario(graph, model, conditions_from(conditions));
        }));

    py::class_<Runs>(module, "Runs")
        .def(py::init<std::uint64_t, std::uint64_t, int>(), "count"_a, "first"_a, "threads"_a)
        .def_readonly("count", &Runs::count);
}

void register_profiles(py::module_& module) {
    module.def("generation_totals", [](const Graph& graph, const Model& model, std::uint64_t seed,
                                       std::size_t depth, Runs runs, std::uint64_t n_batches) {
        const GenerationTotals totals = interruptibly(
            [&] { return generation_totals(graph, model, seed, depth, runs, n_batches); });
        return py::make_tuple(to_numpy<double>(totals.cases),
                              to_numpy<double>(totals.cases_by_outbreak_size));
    });
    module.def("choose_depth",
               [](const Graph& graph, const Model& model, std::uint64_t seed, int threads) {
                   const auto [generation, cases_per_run] =
                       interruptibly([&] { return choose_depth(graph, model, seed, threads); });
                   return py::make_tuple(generation, cases_per_run);
               });
    module.def("cost_of_a_case", cost_of_a_case);
    module.def("dies_out", [](const Array<double>& cases, const Array<double>& weighted, double n) {
        return dies_out(view(cases), view(weighted), n);
    });
}

}  // namespace

void register_engines(py::module_& module) {
    register_scenario(module);

    module.def("simulate", [](const Scenario& scenario, std::uint64_t run, int threads) {
        Outbreak one = interruptibly([&] { return simulate(scenario, run, threads); });
        py::dict found("nodes"_a = to_numpy<std::int32_t>(std::move(one.nodes)),
                       "infected"_a = to_numpy<double>(std::move(one.infection_times)),
                       "onsets"_a = to_numpy<double>(std::move(one.onset_times)),
                       "recovered"_a = to_numpy<double>(std::move(one.recovery_times)),
                       "waned"_a = to_numpy<double>(std::move(one.waning_times)),
                       "infectors"_a = to_numpy<std::int32_t>(std::move(one.infectors)),
                       "generations"_a = to_numpy<std::int32_t>(std::move(one.generations)),
                       "stop_time"_a = one.stop_time,
                       "vaccinated"_a = to_numpy<std::int32_t>(one.vaccinated),
                       "immune"_a = to_numpy<std::int32_t>(one.immune),
                       "change_times"_a = to_numpy<double>(one.change_times));
        add_tables(scenario, one, found);
        return found;
    });

    module.def("ensemble", [](const Scenario& scenario, Runs runs, const Array<double>& times,
                              bool per_node, const py::object& progress, const Groups& groups) {
        Ensemble many = interruptibly(
            [&] { return run_ensemble(scenario, runs, view(times), per_node, groups); }, progress);
        return py::dict(
            "final_sizes"_a = to_numpy<std::int64_t>(std::move(many.final_sizes)),
            "durations"_a = to_numpy<double>(std::move(many.durations)),
            "changes_acted"_a = to_numpy<std::int64_t>(std::move(many.changes_acted)),
            "record"_a = many.starts.empty()
                             ? py::dict()
                             : py::dict("start"_a = to_numpy<double>(std::move(many.starts)),
                                        "cut_short"_a = to_numpy<bool>(std::move(many.cut_short))),
            "costs"_a = many.costs.empty() ? py::dict() : costs_of(many.costs),
            "totals"_a = to_numpy<std::int64_t>(std::move(many.totals)),
            "counts"_a = to_numpy<std::int64_t>(std::move(many.counts)),
            "entries"_a = to_numpy<std::int64_t>(std::move(many.entries)),
            "cases"_a = to_numpy<std::int64_t>(std::move(many.cases)),
            "infection_probability"_a = to_numpy<double>(std::move(many.infection_probability)),
            "mean_arrival_time"_a = to_numpy<double>(std::move(many.mean_arrival_time)));
    });

    module.def("final_sizes", [](const Scenario& scenario, Runs runs, const py::object& progress) {
        return to_numpy<std::int64_t>(
            interruptibly([&] { return final_sizes(scenario, runs); }, progress));
    });

    module.def("generation_sizes",
               [](const Scenario& scenario, Runs runs, const py::object& progress) {
                   auto [sizes, lengths] =
                       interruptibly([&] { return generation_sizes(scenario, runs); }, progress);
                   return py::make_tuple(to_numpy<std::int64_t>(std::move(sizes)),
                                         to_numpy<std::int64_t>(std::move(lengths)));
               });

    register_profiles(module);
    register_playback(module);
}

}  // namespace epinet::bindings

#include "bindings.hpp"
#include "epinet/engines/ensemble.hpp"
#include "epinet/engines/generation_totals.hpp"
#include "epinet/engines/outbreak.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet::bindings {
namespace {

using namespace py::literals;

void register_interventions(py::module_& module) {
    py::class_<Vaccination>(module, "Vaccination")
        .def(py::init([](double coverage, std::string_view strategy, const Array<Node>& nodes,
                         double efficacy, bool leaky) {
            return Vaccination{coverage, parse_strategy(strategy), to_vector(nodes), efficacy,
                               leaky};
        }))
        .def("check", &Vaccination::check);
    py::class_<Isolation>(module, "Isolation")
        .def(py::init<double, Delay>())
        .def("check", &Isolation::check);
    using Real = std::optional<double>;
    py::class_<Change>(module, "Change")
        .def(py::init<Real, std::optional<std::uint64_t>, Real, Real, std::optional<Graph>>())
        .def("check", &Change::check);
    module.def("parse_change", [](std::string_view text) {
        const auto [change, graph] = parse_change(text);
        return py::dict("time"_a = change.time, "cases"_a = change.cases, "after"_a = change.after,
                        "factor"_a = change.factor, "graph"_a = graph);
    });
    module.def("require_factor", require_factor);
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
    register_interventions(module);
    register_scenario(module);

    module.def("simulate", [](const Scenario& scenario, std::uint64_t run) {
        Outbreak one = interruptibly([&] { return simulate(scenario, run); });
        return py::dict("nodes"_a = to_numpy<std::int32_t>(std::move(one.nodes)),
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
    });

    module.def("ensemble", [](const Scenario& scenario, Runs runs, const Array<double>& times,
                              bool per_node, const py::object& progress) {
        Ensemble many = interruptibly(
            [&] { return run_ensemble(scenario, runs, view(times), per_node); }, progress);
        return py::dict(
            "final_sizes"_a = to_numpy<std::int64_t>(std::move(many.final_sizes)),
            "durations"_a = to_numpy<double>(std::move(many.durations)),
            "changes_acted"_a = to_numpy<std::int64_t>(std::move(many.changes_acted)),
            "S"_a = to_numpy<std::int64_t>(std::move(many.susceptible)),
            "I"_a = to_numpy<std::int64_t>(std::move(many.infectious)),
            "R"_a = to_numpy<std::int64_t>(std::move(many.recovered)),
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
}

}  // namespace epinet::bindings

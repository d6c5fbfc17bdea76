#include "bindings.hpp"
#include "epinet/engines/ensemble.hpp"
#include "epinet/engines/outbreak.hpp"

namespace epinet::bindings {
namespace {

using namespace py::literals;

std::vector<Node> to_vector(const Array<Node>& nodes) {
    return {view(nodes).begin(), view(nodes).end()};
}

void register_scenario(py::module_& module) {
    py::class_<Model>(module, "Model")
        .def_static("sir", Model::sir)
        .def_static("discrete_sir", Model::discrete_sir)
        .def_static("max_bound", Model::max_bound)
        .def_property_readonly("is_discrete", &Model::is_discrete)
        .def_property_readonly("is_generational", &Model::is_generational);

    module.def("tau_for_r0", tau_for_r0);

    py::class_<Scenario>(module, "Scenario")
        .def(
            py::init([](const Graph& graph, const Model& model, std::uint64_t seed,
                        const Array<Node>& index_cases, std::uint64_t n_initial, bool skip_isolated,
                        const Array<Node>& immune, double t_max, std::uint64_t max_cases) {
                return Scenario(graph, model,
                                {.seed = seed,
                                 .index_cases = to_vector(index_cases),
                                 .n_initial = n_initial,
                                 .skip_isolated = skip_isolated,
                                 .immune = to_vector(immune),
                                 .t_max = t_max,
                                 .max_cases = max_cases});
            }),
            "graph"_a, "model"_a, py::kw_only(), "seed"_a, "index_cases"_a, "n_initial"_a,
            "skip_isolated"_a, "immune"_a, "t_max"_a, "max_cases"_a);

    py::class_<Runs>(module, "Runs")
        .def(py::init<std::uint64_t, std::uint64_t, int>(), "count"_a, "first"_a, "threads"_a)
        .def_readonly("count", &Runs::count);
}

}  // namespace

void register_engines(py::module_& module) {
    register_scenario(module);

    module.def("simulate", [](const Scenario& scenario, std::uint64_t run) {
        Outbreak one = interruptibly([&] { return simulate(scenario, run); });
        return py::make_tuple(to_numpy<std::int32_t>(std::move(one.nodes)),
                              to_numpy<double>(std::move(one.infection_times)),
                              to_numpy<double>(std::move(one.recovery_times)),
                              to_numpy<std::int32_t>(std::move(one.infectors)),
                              to_numpy<std::int32_t>(std::move(one.generations)), one.stop_time);
    });

    module.def("ensemble", [](const Scenario& scenario, Runs runs, const Array<double>& times,
                              const py::object& progress) {
        Ensemble many =
            interruptibly([&] { return run_ensemble(scenario, runs, view(times)); }, progress);
        return py::make_tuple(to_numpy<std::int64_t>(std::move(many.final_sizes)),
                              to_numpy<double>(std::move(many.durations)),
                              to_numpy<std::int64_t>(std::move(many.susceptible)),
                              to_numpy<std::int64_t>(std::move(many.infectious)),
                              to_numpy<std::int64_t>(std::move(many.recovered)));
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
}

}  // namespace epinet::bindings

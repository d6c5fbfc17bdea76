#include "bindings.hpp"
#include "epinet/engines/model_names.hpp"
#include "epinet/engines/path_exposure.hpp"
#include "epinet/engines/realized_r0.hpp"
#include "epinet/engines/reproduction.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet::bindings {
namespace {

using namespace py::literals;

template <class Function>
py::array_t<double> for_each_value(const Array<double>& values, Function function) {
    Buffer<double> results(view(values).size());
    std::ranges::transform(view(values), results.begin(), std::ref(function));
    return to_numpy<double>(std::move(results));
}

}  // namespace

void register_models(py::module_& module) {
    py::class_<Delay>(module, "Delay")
        .def_static("exponential", Delay::exponential)
        .def_static("parse", Delay::parse)
        .def_property_readonly("rate", &Delay::rate)
        .def_property_readonly("is_memoryless", &Delay::is_memoryless)
        .def_property_readonly("atoms",
                               [](const Delay& delay) {
                                   return std::vector(delay.atoms().begin(), delay.atoms().end());
                               })
        .def("hazard_by",
             [](const Delay& delay, const Array<double>& times) {
                 return for_each_value(times, [&](double time) { return delay.hazard_by(time); });
             })
        .def("time_at", [](const Delay& delay, const Array<double>& hazards) {
            return for_each_value(hazards, [&](double hazard) { return delay.time_at(hazard); });
        });

    using Wait = std::optional<Delay>;
    py::class_<Stages>(module, "Stages")
        .def(py::init<Delay, Delay, Wait, Wait>())
        .def_readonly("transmission", &Stages::transmission)
        .def_readonly("infectious", &Stages::infectious)
        .def_readonly("latent", &Stages::latent)
        .def_readonly("immune", &Stages::immune);

    py::class_<Model>(module, "Model")
        .def_static("continuous", Model::continuous)
        .def_static("discrete_sir", Model::discrete_sir)
        .def_static("max_bound", Model::max_bound)
        .def_property_readonly("stages",
                               [](const Model& model) {
                                   require(model.table() == nullptr,
                                           "this formula needs a model with one infectious period, "
                                           "such as SIR or SEIR; for a Disease, use ensemble");
                                   return model.stages();
                               })
        .def_property_readonly("state_names", &Model::state_names)
        .def("is_infectious", &Model::is_infectious)
        .def_property_readonly("recovery_rate", &Model::recovery_hazard)
        .def_property_readonly("has_no_immunity", &Model::has_no_immunity)
        .def_property_readonly("is_discrete", &Model::is_discrete)
        .def_property_readonly("has_latency", &Model::has_latency)
        .def_property_readonly("is_recurrent", &Model::is_recurrent);

    module.def("spelt_out_distribution", spelt_out_distribution);
    module.def("distribution_parameters", distribution_parameters);
    module.def("distributions_by_rate", distributions_by_rate);
    module.def("model_parameters", model_parameters);
    module.def("rival_parameters", rival_parameters);
    module.def("require_disease_flags",
               [](std::string_view name, const std::vector<std::string>& given) {
                   require_disease_flags(name, given);
               });
    module.def("settle_model",
               [](std::string_view name, const std::vector<std::string>& given, bool as_flags) {
                   const auto [settled, defaults] = settle_model(name, given, as_flags);
                   return py::make_tuple(settled, defaults);
               });

    module.def("rate_for_r0", [](double r0, std::string_view method, const Model& model,
                                 const Graph& graph) {
        const auto [tau, caution] =
            interruptibly([&] { return rate_for_r0(r0, parse_r0_method(method), model, graph); });
        return py::make_tuple(tau, caution);
    });
    module.def(
        "check_r0", [](double r0, std::string_view method, const Model& model, const Graph& graph) {
            const R0Check check =
                interruptibly([&] { return check_r0(r0, parse_r0_method(method), model, graph); });
            return py::dict("realized"_a = check.realized, "error"_a = check.error,
                            "dies_out"_a = check.dies_out, "fact"_a = check.fact,
                            "advice"_a = check.advice);
        });
    module.def("reproduction", [](const Graph& graph, const Model& model) {
        const auto [first, later] = interruptibly([&] { return reproduction(graph, model); });
        return py::make_tuple(first, later);
    });
    module.def("transmissibilities", [](const Model& model, const Array<double>& factors) {
        return for_each_value(factors, Transmissibility(model));
    });
    module.def("transmissibilities_of_nodes",
               [](const Model& model, const Array<Node>& nodes, const Array<double>& factors) {
                   Transmissibility chance(model);
                   const Node* node = nodes.data();
                   return for_each_value(
                       factors, [&](double factor) { return chance.of_node(*node++, factor); });
               });
    py::class_<PathExposure>(module, "PathExposure")
        .def(py::init<const Model&>())
        .def("discounted",
             [](PathExposure& paths, double rate) { return paths.chance(0, 1, rate); });
    module.def("exposure_law", [](const Model& model) {
        Buffer<Exposure> law;
        for (const Exposure& exposure : exposure_law(model)) {
            law.push_back(exposure);
        }
        return to_numpy<double>(std::move(law));
    });
}

}  // namespace epinet::bindings

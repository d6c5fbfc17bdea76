#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
    module.doc() = "The compiled engine behind epinetcore. Private.";
    epinet::bindings::register_runtime(module);
    epinet::bindings::register_graph(module);
    epinet::bindings::register_timeline(module);
    epinet::bindings::register_builders(module);
    epinet::bindings::register_models(module);
    epinet::bindings::register_groups(module);
    epinet::bindings::register_interventions(module);
    epinet::bindings::register_engines(module);
    epinet::bindings::register_tables(module);
}

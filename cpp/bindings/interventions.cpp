#include "bindings.hpp"
#include "epinet/engines/measures.hpp"

namespace epinet::bindings {
namespace {

// Made from its description and, unless it is only to be checked, the people.
template <class Measure>
py::class_<Measure> register_measure(py::module_& module, const char* name,
                                     Measure (*from)(const Value&, const People*)) {
    return py::class_<Measure>(module, name).def(py::init(from)).def("check", &Measure::check);
}

}  // namespace

void register_interventions(py::module_& module) {
    register_measure(module, "Vaccination", vaccination_from)
        .def("give_to",
             [](Vaccination& one, const Array<Node>& nodes) { one.nodes = to_vector(nodes); });
    register_measure(module, "Change", change_from)
        .def("move_to", [](Change& change, const Graph& graph) { change.graph = graph; });
    register_measure(module, "Isolation", isolation_from);
    register_measure(module, "Testing", testing_from);
    register_measure(module, "Tracing", tracing_from);
    module.def("parse_measure", parse_measure);
    module.def("parse_among", parse_among);
    module.def("require_factor", require_factor);
}

}  // namespace epinet::bindings

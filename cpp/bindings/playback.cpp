#include "epinet/graph/playback.hpp"

#include "bindings.hpp"
#include "epinet/engines/timed_threshold.hpp"

namespace epinet::bindings {

void register_playback(py::module_& module) {
    module.def("played", [](const Timeline& timeline, std::optional<double> start, bool at_random,
                            bool repeats, std::optional<double> period) {
        return played(timeline, {start, at_random, repeats, period});
    });
    module.def("timed_threshold", [](const Graph& graph, double gamma) {
        return interruptibly([&] { return timed_threshold(graph, gamma); });
    });
}

}  // namespace epinet::bindings

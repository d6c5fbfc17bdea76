#include <pybind11/stl.h>

#include <optional>

#include "bindings.hpp"
#include "epinet/builders/configuration.hpp"
#include "epinet/builders/erdos_renyi.hpp"
#include "epinet/builders/lattice_like.hpp"
#include "epinet/builders/rewire.hpp"
#include "epinet/builders/spec.hpp"
#include "epinet/builders/torus.hpp"

namespace epinet::bindings {
namespace {

// Every builder answers (graph, positions, unmatched stubs).
template <class Builder>
py::tuple build(const Builder& builder) {
    BuiltGraph built{interruptibly(builder)};
    return py::make_tuple(built.graph, to_numpy<double>(std::move(built.positions)),
                          built.unmatched_stubs);
}

template <class Result, class... Arguments>
auto bind_builder(Result (*builder)(Arguments...)) {
    return
        [builder](Arguments... arguments) { return build([&] { return builder(arguments...); }); };
}

}  // namespace

void register_builders(py::module_& module) {
    module.def("looks_like_spec", looks_like_spec);
    module.def("from_spec", bind_builder(from_spec));
    module.def("torus", bind_builder(torus));
    module.def("erdos_renyi", bind_builder(erdos_renyi));
    module.def("random_regular", bind_builder(random_regular));
    module.def("rewire", bind_builder(rewire));
    module.def("configuration", [](const Array<Node>& degrees, std::uint64_t seed) {
        return build([&] { return configuration(view(degrees), seed); });
    });
    module.def("lattice_like", [](const Array<Node>& degrees,
                                  const std::optional<Array<double>>& positions,
                                  std::uint64_t seed) {
        return build([&] {
            return lattice_like(view(degrees), positions
                                                   ? to_records<Point>(*positions)
                                                   : random_positions(view(degrees).size(), seed));
        });
    });
}

}  // namespace epinet::bindings

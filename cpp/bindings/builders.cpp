#include <optional>

#include "bindings.hpp"
#include "epinet/builders/barabasi_albert.hpp"
#include "epinet/builders/configuration.hpp"
#include "epinet/builders/degree_law.hpp"
#include "epinet/builders/erdos_renyi.hpp"
#include "epinet/builders/households.hpp"
#include "epinet/builders/lattice_like.hpp"
#include "epinet/builders/power_law.hpp"
#include "epinet/builders/rewire.hpp"
#include "epinet/builders/spec.hpp"
#include "epinet/builders/torus.hpp"
#include "epinet/builders/twin.hpp"
#include "epinet/builders/watts_strogatz.hpp"
#include "epinet/runtime/spec_text.hpp"

namespace epinet::bindings {
namespace {

// Every builder answers (graph, positions, unmatched stubs).
py::tuple as_tuple(BuiltGraph& built) {
    return py::make_tuple(built.graph, to_numpy<double>(std::move(built.positions)),
                          built.unmatched_stubs);
}

template <class Builder>
py::tuple build(const Builder& builder) {
    BuiltGraph built{interruptibly(builder)};
    return as_tuple(built);
}

// Those that may know more about the people answer (the above, attributes, notes).
template <class Builder>
py::tuple populate(const Builder& builder) {
    BuiltGraph built{interruptibly(builder)};
    py::dict attributes;
    for (auto& [name, numbers, words] : built.attributes) {
        attributes[py::str(name)] =
            py::make_tuple(words, to_numpy<std::int32_t>(std::move(numbers)));
    }
    return py::make_tuple(as_tuple(built), attributes, built.notes);
}

template <class Result, class... Arguments>
auto bind_builder(Result (*builder)(Arguments...)) {
    return
        [builder](Arguments... arguments) { return build([&] { return builder(arguments...); }); };
}

}  // namespace

void register_builders(py::module_& module) {
    module.attr("layers_dropped") = layers_dropped;
    module.attr("usual_class_size") = usual_class_size;
    module.def("looks_like_spec", looks_like_spec);
    module.def("spec_keys", spec_keys);
    module.def("parse_numbers", parse_numbers);
    module.def("from_spec", [](std::string_view spec, std::uint64_t seed) {
        return populate([&] { return from_spec(spec, seed); });
    });
    module.def("torus", bind_builder(torus));
    module.def("erdos_renyi", bind_builder(erdos_renyi));
    module.def("random_regular", bind_builder(random_regular));
    module.def("rewire", bind_builder(rewire));
    module.def("configuration", [](const Array<Node>& degrees, std::uint64_t seed) {
        return build([&] { return configuration(view(degrees), seed); });
    });
    module.def("configuration_twin", bind_builder(configuration_twin));
    module.def("watts_strogatz", bind_builder(watts_strogatz));
    module.def("barabasi_albert", bind_builder(barabasi_albert));
    module.def("power_law", bind_builder(power_law));
    module.def("complete", bind_builder(Graph::complete));
    module.def("lattice_like", [](const Array<Node>& degrees,
                                  const std::optional<Array<double>>& positions,
                                  std::string_view order, std::uint64_t seed) {
        return build([&] {
            auto points = positions ? to_records<Point>(*positions)
                                    : random_positions(view(degrees).size(), seed);
            return lattice_like(view(degrees), std::move(points), parse_link_order(order));
        });
    });
    module.def("sample_degrees", [](std::string_view law, std::uint64_t n, std::uint64_t seed) {
        return to_numpy<std::int32_t>(
            interruptibly([&] { return DegreeLaw(law, n).sample_possible(seed); }));
    });

    py::class_<WorkGroups>(module, "WorkGroups").def(py::init<std::uint64_t, bool>());
    py::class_<Population>(module, "Population")
        .def(py::init())
        .def_readwrite("household_shares", &Population::household_shares)
        .def_readwrite("employment", &Population::employment)
        .def_readwrite("mean_workplace_size", &Population::mean_workplace_size)
        .def_readwrite("commute", &Population::commute)
        .def_readwrite("class_size", &Population::class_size);
    module.def("households", [](std::uint64_t n, const Population& population, WorkGroups groups,
                                std::uint64_t seed) {
        return populate([&] { return households(n, population, groups, seed); });
    });
    module.def("from_affiliations", [](const Array<Node>& homes, const Array<Node>& jobs,
                                       WorkGroups groups, std::uint64_t seed) {
        return populate([&] { return from_affiliations(view(homes), view(jobs), groups, seed); });
    });
}

}  // namespace epinet::bindings

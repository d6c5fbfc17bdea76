#include "epinet/graph/graph.hpp"

#include "bindings.hpp"
#include "epinet/graph/components.hpp"
#include "epinet/graph/distances.hpp"
#include "epinet/graph/layering.hpp"
#include "epinet/graph/renumber.hpp"
#include "epinet/graph/weights.hpp"
#include "epinet/runtime/require.hpp"

namespace epinet::bindings {
namespace {

// How a graph passes to and from the Cython module.
constexpr const char* capsule_name = "epinet::Graph";

Graph borrow(const Array<std::uint64_t>& offsets, const Array<Node>& padded_entries,
             const std::optional<Array<double>>& weights, bool directed) {
    const std::span<const Node> padded = view(padded_entries);
    require(padded.size() >= Buffer<Node>::slack, "the neighbours lack their padding");
    const std::span<const Node> entries = padded.first(padded.size() - Buffer<Node>::slack);
    require(!weights || view(*weights).size() == entries.size(),
            "there must be one weight for each neighbour");
    // The last copy of a graph may go on any thread.
    const std::shared_ptr<const py::tuple> owner(
        new py::tuple(py::make_tuple(offsets, padded_entries, weights)),
        [](const py::tuple* arrays) {
            const py::gil_scoped_acquire gil;
            delete arrays;
        });
    const Adjacency arrays{view(offsets), entries, weights ? weights->data() : nullptr, directed};
    return interruptibly([&] { return Graph::borrow(arrays, owner); });
}

// Views that keep the graph alive.
py::tuple adjacency_of(const py::object& graph) {
    const auto [offsets, entries, weights, directed] = graph.cast<const Graph&>().adjacency();
    return py::make_tuple(py::array_t<std::uint64_t>(std::ssize(offsets), offsets.data(), graph),
                          py::array_t<Node>(std::ssize(entries), entries.data(), graph),
                          weights == nullptr
                              ? py::object(py::none())
                              : py::array_t<double>(std::ssize(entries), weights, graph));
}

std::vector<std::string> layer_names_of(const Graph& graph) {
    return graph.layers() == nullptr ? std::vector<std::string>() : graph.layers()->names;
}

py::tuple mixes_of(const py::object& graph) {
    const Layers* layers = graph.cast<const Graph&>().layers();
    require(layers != nullptr, "the graph has no layers");
    const auto& [names, mixes, mix_of_arc] = *layers;
    return py::make_tuple(
        py::array_t<double>({std::ssize(mixes) / std::ssize(names), std::ssize(names)},
                            mixes.data(), graph),
        py::array_t<std::uint32_t>(std::ssize(mix_of_arc), mix_of_arc.data(), graph));
}

Graph with_stored_layers(const Graph& graph, std::vector<std::string> names,
                         const Array<double>& mixes, const Array<std::uint32_t>& mix_of_arc) {
    Layers layers{std::move(names), to_vector(mixes),
                  Buffer<std::uint32_t>(view(mix_of_arc).size())};
    layers.mix_of_arc.reserve(1);
    std::ranges::copy(view(mix_of_arc), layers.mix_of_arc.begin());
    interruptibly([&] { require_fitting_layers(graph, layers); });
    return graph.with_layers(std::move(layers));
}

py::tuple with_stated_layers(const Graph& graph, std::uint64_t repeats, const Array<Node>& pairs,
                             const std::pair<std::vector<std::string>, Array<LayerNumber>>& layers,
                             const std::optional<Array<double>>& weights,
                             std::string_view combine) {
    SimplifiedGraph built{graph, {.repeats = repeats}};
    interruptibly([&] {
        add_layers(built, {layers.first, to_records<Edge>(pairs), view(layers.second),
                           weights ? std::optional(view(*weights)) : std::nullopt,
                           parse_combine(combine)});
    });
    return py::make_tuple(built.graph, built.dropped.repeats);
}

py::tuple ties_as_arrays(const Graph& graph) {
    Ties ties = interruptibly([&] { return ties_of(graph); });
    return py::make_tuple(to_numpy<std::int32_t>(std::move(ties.pairs)),
                          to_numpy<LayerNumber>(std::move(ties.layers)),
                          to_numpy<double>(std::move(ties.weights)));
}

}  // namespace

void register_graph(py::module_& module) {
    module.attr("max_nodes") = max_nodes;
    module.attr("max_layers") = max_layers;
    module.attr("row_padding") = Buffer<Node>::slack;

    py::class_<Graph>(module, "Graph")
        .def_property_readonly("n_nodes", &Graph::n_nodes)
        .def_property_readonly("n_edges", &Graph::n_edges)
        .def_property_readonly("n_nodes_with_edges", &Graph::n_nodes_with_edges)
        .def_property_readonly("mean_excess_degree", &Graph::mean_excess_degree)
        .def_property_readonly("is_complete", &Graph::is_complete)
        .def("neighbours",
             [](const Graph& g, const Array<Node>& nodes) {
                 return to_numpy<std::int32_t>(g.neighbours_of_all(view(nodes)));
             })
        .def_static("borrow", borrow)
        .def("adjacency", adjacency_of)
        .def_property_readonly("is_directed", &Graph::is_directed)
        .def("require_undirected", &Graph::require_undirected)
        .def("in_degrees", [](const Graph& g) { return to_numpy<std::int32_t>(g.in_degrees()); })
        .def_property_readonly("is_weighted", &Graph::is_weighted)
        .def("unweighted", &Graph::unweighted)
        .def("require_unweighted", &Graph::require_unweighted)
        .def("weights", [](const Graph& g) { return to_numpy<double>(edge_weights(g)); })
        .def_property_readonly("layer_names", layer_names_of)
        // From a file whose encoding is still in doubt.
        .def_property_readonly("layer_bytes",
                               [](const Graph& g) {
                                   const auto names = layer_names_of(g);
                                   return std::vector<py::bytes>(names.begin(), names.end());
                               })
        .def("layer_sizes", layer_sizes)
        .def("mixes", mixes_of)
        .def("with_layers", with_stored_layers)
        .def("ties", ties_as_arrays)
        .def("renumbered",
             [](const Graph& g, const Array<Node>& places, std::uint64_t n_nodes) {
                 return interruptibly([&] { return renumber(g, view(places), n_nodes); });
             })
        .def("degrees", [](const Graph& g) { return to_numpy<std::int32_t>(g.degrees()); })
        .def("edges",
             [](const Graph& g) {
                 return to_numpy<std::int32_t>(interruptibly([&] { return g.edges(); }));
             })
        .def("fingerprint",
             [](const Graph& g) { return interruptibly([&] { return g.fingerprint(); }); })
        .def("component_sizes",
             [](const Graph& g) {
                 return to_numpy<Node>(interruptibly([&] { return component_sizes(g); }));
             })
        .def("to_capsule",
             [](const Graph& g) {
                 return py::capsule(new Graph(g), capsule_name,
                                    [](void* owned) { delete static_cast<Graph*>(owned); });
             })
        .def_static("from_capsule", [](const py::capsule& capsule) {
            const void* graph = PyCapsule_GetPointer(capsule.ptr(), capsule_name);
            if (graph == nullptr) {
                throw py::error_already_set();
            }
            return *static_cast<const Graph*>(graph);
        });

    module.def("count_distances", [](const Graph& graph, std::uint64_t n_sources,
                                     std::uint64_t seed, int threads, const py::object& progress) {
        return to_numpy<std::int64_t>(interruptibly(
            [&] { return count_distances(graph, sample_nodes(graph, n_sources, seed), threads); },
            progress));
    });

    module.def("graph_from_edges",
               [](std::uint64_t n_nodes, const Array<Node>& pairs, bool mutual, bool directed) {
                   const auto [graph, dropped] = interruptibly([&] {
                       return directed ? graph_from_arcs(n_nodes, to_records<Edge>(pairs))
                                       : graph_from_edges(n_nodes, to_records<Edge>(pairs), mutual);
                   });
                   return py::make_tuple(graph, dropped.loops, dropped.repeats, dropped.one_way);
               });
    module.def("add_layers", with_stated_layers);
    module.def("weigh", [](const Graph& graph, const Array<Node>& pairs,
                           const Array<double>& weights, std::string_view combine) {
        return interruptibly([&] {
            return weigh(graph, to_records<Edge>(pairs), view(weights), parse_combine(combine));
        });
    });
}

}  // namespace epinet::bindings

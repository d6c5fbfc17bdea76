#include "epinet/graph/renumber.hpp"

#include <utility>

#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// From one value for each arc of `graph` to one for each of `moved`.
template <class T>
Buffer<T> move_along(const T* values, const Graph& graph, std::span<const Node> places,
                     const Graph& moved) {
    Buffer<T> by_arc(graph.n_arcs());
    by_arc.reserve(1);
    for (Node u = 0; u < graph.n_nodes(); ++u) {
        checkpoint_at(u);
        for (const Node& v : graph.neighbours(u)) {
            by_arc[moved.arc_number(moved.find_arc(places[u], places[v]))] =
                values[graph.arc_number(&v)];
        }
    }
    return by_arc;
}

}  // namespace

Graph renumber(const Graph& graph, std::span<const Node> places, std::uint64_t n_nodes) {
    require(places.size() == graph.n_nodes(), "there must be one place for each node");
    Buffer<Edge> edges = graph.edges();
    for (Node& end : ends_of(edges)) {
        end = places[end];
    }
    Graph moved = graph.is_directed() ? graph_from_arcs(n_nodes, std::move(edges)).graph
                                      : graph_from_edges(n_nodes, std::move(edges)).graph;
    require(moved.n_edges() == graph.n_edges(), "two nodes cannot have the same place");
    if (graph.is_weighted()) {
        moved = moved.with_weights(move_along(graph.adjacency().weights, graph, places, moved));
    }
    if (const Layers* layers = graph.layers()) {
        moved = moved.with_layers({layers->names, layers->mixes,
                                   move_along(layers->mix_of_arc.data(), graph, places, moved)});
    }
    return moved;
}

}  // namespace epinet

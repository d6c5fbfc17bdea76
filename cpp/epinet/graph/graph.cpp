#include "epinet/graph/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "epinet/graph/layering.hpp"
#include "epinet/graph/well_formed.hpp"
#include "epinet/random/keyed.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// Leaves one plain entry per kept pair in the rows that edges were filed in.
Dropped simplify(Rows& filed, bool mutual) {
    Dropped dropped;
    Buffer<Node>& entries = filed.entries;
    std::uint64_t read = 0;
    std::uint64_t kept = 0;
    for (Node u = 0; u < filed.size(); ++u) {
        checkpoint_at(u);
        const std::uint64_t row_end = filed.offsets[u + 1];
        while (read < row_end) {
            const std::uint64_t first = read++;
            const Node v = entries[first] / 2;
            while (read < row_end && entries[read] / 2 == v) {
                ++read;
            }
            if (v == u) {
                dropped.loops += read - first;
                continue;
            }
            dropped.repeats += read - first - 1;
            if (mutual && entries[first] == entries[read - 1]) {
                ++dropped.one_way;
            } else {
                entries[kept++] = v;
            }
        }
        filed.offsets[u + 1] = kept;
    }
    entries.resize(kept);
    entries.shrink_to_fit();
    return dropped;
}

void require_within(std::uint64_t n_nodes, std::span<const Edge> edges) {
    require_buildable(static_cast<double>(n_nodes), static_cast<double>(edges.size()));
    for (const auto [u, v] : edges) {
        require(u < n_nodes && v < n_nodes, "the edge (", u, ", ", v,
                ") names a node outside a graph of ", n_nodes, " nodes");
    }
}

}  // namespace

Graph::Graph(Rows rows, bool directed) {
    rows.entries.reserve(1);  // the engines read whole vectors, even if there are no edges at all
    const auto owned = std::make_shared<const Rows>(std::move(rows));
    adopt({owned->offsets, owned->entries, nullptr, directed}, owned);
}

Graph Graph::borrow(const Adjacency& arrays, const std::shared_ptr<const void>& owner) {
    require_well_formed(arrays);
    Graph graph;
    graph.adopt(arrays, owner);
    if (arrays.weights != nullptr) {
        graph.adopt_weights({owner, arrays.weights});
    }
    return graph;
}

void Graph::adopt(const Adjacency& arrays, std::shared_ptr<const void> owner) {
    storage_ = std::move(owner);
    offsets_ = arrays.offsets.data();
    entries_ = arrays.entries.data();
    directed_ = arrays.directed;
    n_nodes_ = static_cast<Node>(arrays.offsets.size() - 1);
    n_edges_ = arrays.entries.size() / (directed_ ? 1 : 2);

    double two_step_paths = 0;  // that do not turn back
    for (Node u = 0; u < n_nodes_; ++u) {
        const double k = degree(u);
        n_isolated_ += k == 0 ? 1 : 0;
        if (!directed_) {
            two_step_paths += k * (k - 1);
            continue;
        }
        checkpoint_at(u);
        for (const Node v : neighbours(u)) {
            two_step_paths += degree(v) - (find_arc(v, u) == nullptr ? 0 : 1);
        }
    }
    if (n_edges_ > 0) {
        mean_excess_degree_ = two_step_paths / static_cast<double>(n_arcs());
    }
}

void Graph::adopt_weights(std::shared_ptr<const double> by_arc) {
    weights_ = std::move(by_arc);
    if (const std::span all(weights_.get(), n_arcs()); !all.empty()) {
        max_weight_ = std::ranges::max(all);
        mean_weight_ = std::accumulate(all.begin(), all.end(), 0.0) / static_cast<double>(n_arcs());
    }
}

Adjacency Graph::adjacency() const {
    require(!is_complete(), "the implicit complete graph has no list of neighbours");
    return {{offsets_, std::size_t{n_nodes_} + 1}, {entries_, n_arcs()}, weights_.get(), directed_};
}

const Node* Graph::find_arc(Node u, Node v) const {
    const std::span<const Node> row = neighbours(u);
    const auto found = std::ranges::lower_bound(row, v);
    return found != row.end() && *found == v ? &*found : nullptr;
}

Graph Graph::complete(std::uint64_t n) {
    require(n >= 1, "n must be 1 or more, got 0");
    require_buildable(static_cast<double>(n), 0);
    const auto twice = std::make_shared<Buffer<Node>>(2 * n);
    std::iota(twice->begin(), twice->begin() + n, 0);
    std::iota(twice->begin() + n, twice->end(), 0);

    Graph graph;
    graph.storage_ = twice;
    graph.entries_ = twice->data();
    graph.n_nodes_ = static_cast<Node>(n);
    graph.n_isolated_ = n == 1 ? 1 : 0;
    graph.n_edges_ = n * (n - 1) / 2;
    graph.mean_excess_degree_ = n == 1 ? 0 : static_cast<double>(n - 2);
    return graph;
}

Node Graph::n_nodes_with_edges() const {
    if (!directed_) {
        return n_nodes_ - n_isolated_;
    }
    const Buffer<Node> incoming = in_degrees();
    Node count = 0;
    for (Node v = 0; v < n_nodes_; ++v) {
        count += incoming[v] > 0 || degree(v) > 0 ? 1 : 0;
    }
    return count;
}

Graph Graph::with_weights(Buffer<double> by_arc) const {
    by_arc.reserve(1);
    const auto owned = std::make_shared<const Buffer<double>>(std::move(by_arc));
    Graph weighted = *this;
    weighted.adopt_weights({owned, owned->data()});
    return weighted;
}

Graph Graph::with_layers(Layers layers) const {
    Graph layered = *this;
    layered.layers_ = std::make_shared<const Layers>(std::move(layers));
    return layered;
}

Graph Graph::with_timing(std::shared_ptr<const Timing> timing) const {
    Graph timed = *this;
    timed.timing_ = std::move(timing);
    return timed;
}

Graph Graph::unweighted() const {
    Graph plain = *this;
    plain.weights_.reset();
    plain.max_weight_ = plain.mean_weight_ = 1;
    return is_weighted() && layers_ ? plain.with_layers(with_equal_shares(*layers_)) : plain;
}

void Graph::require_unweighted(std::string_view what) const {
    require(!is_weighted(), what, " is not defined on a weighted graph; drop the weights with ",
            "graph.unweighted() or --unweighted",
            layers_ ? ", and mind that a pair in several layers has the sum of their weights" : "");
}

void Graph::require_undirected(std::string_view what) const {
    require(!directed_, what, " is not defined on a directed graph; drop the directions with ",
            "graph.undirected() or --undirected");
}

Buffer<Node> Graph::degrees() const {
    Buffer<Node> degrees(n_nodes_);
    for (Node v = 0; v < n_nodes_; ++v) {
        degrees[v] = degree(v);
    }
    return degrees;
}

Buffer<Node> Graph::in_degrees() const {
    if (!directed_) {
        return degrees();
    }
    auto counts = Buffer<Node>::zeros(n_nodes_);
    for (const Node v : adjacency().entries) {
        ++counts[v];
    }
    return counts;
}

Buffer<Node> Graph::neighbours_of_all(std::span<const Node> nodes) const {
    Buffer<Node> all;
    for (const Node v : nodes) {
        require(v < n_nodes_, "node ", v, " is outside a graph of ", n_nodes_, " nodes");
        all.resize(all.size() + degree(v));
        std::ranges::copy(neighbours(v), all.end() - degree(v));
    }
    return all;
}

Buffer<Edge> Graph::edges() const {
    require_memory(16 * static_cast<double>(n_edges_), concat("a list of ", n_edges_, " edges"));
    Buffer<Edge> edges;
    edges.reserve(n_edges_);
    for (Node u = 0; u < n_nodes_; ++u) {
        for (const Node v : neighbours(u)) {
            if (names_edge(u, v)) {
                checkpoint_at(edges.size());
                edges.push_back({u, v});
            }
        }
    }
    return edges;
}

std::uint64_t Graph::fingerprint() const {
    std::uint64_t hash = draw(n_nodes_, n_edges_);
    for (Node u = 0; u < n_nodes_ && !is_complete(); ++u) {
        checkpoint_at(u);
        const Key row_key = draw(0, u);
        for (const Node& v : neighbours(u)) {
            const Key arc = draw(row_key, v);
            hash += is_weighted() ? draw(arc, std::bit_cast<std::uint64_t>(weight(&v))) : arc;
        }
    }
    return hash;
}

SimplifiedGraph graph_from_edges(std::uint64_t n_nodes, Buffer<Edge> edges, bool mutual) {
    require_within(n_nodes, edges);
    Rows upper = file_under_lower_end(static_cast<Node>(n_nodes), std::move(edges));
    const Dropped dropped = simplify(upper, mutual);
    return {Graph(mirror(upper)), dropped};
}

SimplifiedGraph graph_from_arcs(std::uint64_t n_nodes, Buffer<Edge> arcs) {
    require_within(n_nodes, arcs);
    Rows rows = file_under_source(static_cast<Node>(n_nodes), std::move(arcs));
    const Dropped dropped = simplify(rows, false);
    return {Graph(std::move(rows), true), dropped};
}

void require_buildable(double n_nodes, double n_edges) {
    require(n_nodes <= max_nodes, "a graph can have at most ", max_nodes, " nodes, got ", n_nodes);
    require_memory(20 * n_edges + 24 * n_nodes,
                   concat("a graph of ", n_nodes, " nodes and ", std::round(n_edges), " edges"));
}

}  // namespace epinet

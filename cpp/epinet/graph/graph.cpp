#include "epinet/graph/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "epinet/random/keyed.hpp"
#include "epinet/runtime/require.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

// Leaves one plain entry per kept pair in the rows from file_under_lower_end.
Dropped simplify(Rows& upper, bool mutual) {
    Dropped dropped;
    Buffer<Node>& entries = upper.entries;
    std::uint64_t read = 0;
    std::uint64_t kept = 0;
    for (Node u = 0; u < upper.size(); ++u) {
        checkpoint_at(u);
        const std::uint64_t row_end = upper.offsets[u + 1];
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
        upper.offsets[u + 1] = kept;
    }
    entries.resize(kept);
    entries.shrink_to_fit();
    return dropped;
}

// The engines read whole vectors from every row, even if there are no edges at all.
Rows with_slack(Rows rows) {
    rows.entries.reserve(1);
    return rows;
}

}  // namespace

Graph::Graph(Rows rows)
    : rows_(std::make_shared<const Rows>(with_slack(std::move(rows)))),
      offsets_(rows_->offsets.data()),
      entries_(rows_->entries.data()),
      n_nodes_(rows_->size()),
      n_edges_(rows_->entries.size() / 2) {
    double ordered_pairs = 0;
    for (Node v = 0; v < n_nodes_; ++v) {
        const double k = degree(v);
        ordered_pairs += k * (k - 1);
        n_isolated_ += k == 0 ? 1 : 0;
    }
    if (n_edges_ > 0) {
        mean_excess_degree_ = ordered_pairs / (2 * static_cast<double>(n_edges_));
    }
}

Graph Graph::complete(std::uint64_t n) {
    require(n >= 1, "n must be 1 or more, got 0");
    require_buildable(static_cast<double>(n), 0);
    Rows rows{{}, Buffer<Node>(2 * n)};
    std::iota(rows.entries.begin(), rows.entries.begin() + n, 0);
    std::iota(rows.entries.begin() + n, rows.entries.end(), 0);

    Graph graph;
    graph.rows_ = std::make_shared<const Rows>(std::move(rows));
    graph.entries_ = graph.rows_->entries.data();
    graph.n_nodes_ = static_cast<Node>(n);
    graph.n_isolated_ = n == 1 ? 1 : 0;
    graph.n_edges_ = n * (n - 1) / 2;
    graph.mean_excess_degree_ = n == 1 ? 0 : static_cast<double>(n - 2);
    return graph;
}

Graph Graph::with_weights(Buffer<double> by_arc) const {
    Graph weighted = *this;
    weighted.weights_ = std::make_shared<const Buffer<double>>(std::move(by_arc));
    return weighted;
}

Graph Graph::unweighted() const {
    Graph plain = *this;
    plain.weights_.reset();
    return plain;
}

void Graph::require_unweighted(std::string_view what) const {
    require(!is_weighted(), what, " is not defined on a weighted graph; drop the weights with ",
            "graph.unweighted() or --unweighted");
}

Buffer<Node> Graph::degrees() const {
    Buffer<Node> degrees(n_nodes_);
    for (Node v = 0; v < n_nodes_; ++v) {
        degrees[v] = degree(v);
    }
    return degrees;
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
            if (u < v) {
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
    require_buildable(static_cast<double>(n_nodes), static_cast<double>(edges.size()));
    for (const auto [u, v] : edges) {
        require(u < n_nodes && v < n_nodes, "the edge (", u, ", ", v,
                ") names a node outside a graph of ", n_nodes, " nodes");
    }
    Rows upper = file_under_lower_end(static_cast<Node>(n_nodes), std::move(edges));
    const Dropped dropped = simplify(upper, mutual);
    return {Graph(mirror(upper)), dropped};
}

void require_buildable(double n_nodes, double n_edges) {
    require(n_nodes <= max_nodes, "a graph can have at most ", max_nodes, " nodes, got ", n_nodes);
    require_memory(20 * n_edges + 24 * n_nodes,
                   concat("a graph of ", n_nodes, " nodes and ", std::round(n_edges), " edges"));
}

}  // namespace epinet

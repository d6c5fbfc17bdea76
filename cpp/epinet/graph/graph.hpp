// An immutable, simple graph in compressed adjacency form: 8 bytes per edge and 8 per node. In a
// directed graph, a node's neighbours are those that it can infect. Copies share their storage.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "epinet/graph/layers.hpp"
#include "epinet/graph/rows.hpp"
#include "epinet/runtime/buffer.hpp"

namespace epinet {

// The arrays of a graph. Row v is entries[offsets[v]] up to entries[offsets[v + 1]].
struct Adjacency {
    std::span<const std::uint64_t> offsets;
    std::span<const Node> entries;
    const double* weights = nullptr;  // one per entry, if any
    bool directed = false;
};

struct Timing;

class Graph {
public:
    // `rows` must be sorted, with no loops or repeats, and symmetric unless `directed`.
    explicit Graph(Rows rows, bool directed = false);

    // Uses arrays that `owner` keeps alive, such as a mapped file, after checking all of the
    // above. A Buffer's slack must be readable after the entries.
    static Graph borrow(const Adjacency& arrays, const std::shared_ptr<const void>& owner);
    // Not for the complete graph.
    [[nodiscard]] Adjacency adjacency() const;
    [[nodiscard]] bool shares_storage_with(const Graph& other) const {
        return entries_ == other.entries_ && weights_ == other.weights_ && layers_ == other.layers_;
    }

    // Stored in 8 bytes per node: the neighbours of v are a window on the sequence 0 ... n - 1,
    // 0 ... n - 1 that starts after v. So these rows alone are not sorted.
    static Graph complete(std::uint64_t n);
    [[nodiscard]] bool is_complete() const { return offsets_ == nullptr; }

    // Calls `use` with a function from a node to its neighbours, so that a loop can choose between
    // the two ways of storage once.
    template <class Use>
    decltype(auto) with_rows(  // NOLINT(modernize-use-nodiscard): `use` may return nothing
        const Use& use) const {
        using Nodes = std::span<const Node>;
        if (is_complete()) [[unlikely]] {
            return use([this](Node v) { return Nodes(entries_ + v + 1, n_nodes_ - 1); });
        }
        return use([entries = entries_, offsets = offsets_](Node v) {
            return Nodes(entries + offsets[v], offsets[v + 1] - offsets[v]);
        });
    }

    [[nodiscard]] Node n_nodes() const { return n_nodes_; }
    [[nodiscard]] std::uint64_t n_edges() const { return n_edges_; }
    [[nodiscard]] std::uint64_t n_arcs() const { return directed_ ? n_edges_ : 2 * n_edges_; }
    [[nodiscard]] Node degree(Node v) const { return static_cast<Node>(neighbours(v).size()); }
    [[nodiscard]] std::span<const Node> neighbours(Node v) const {
        return with_rows([v](const auto& row_of) { return row_of(v); });
    }
    [[nodiscard]] Node neighbour(Node v, Node i) const {
        return is_complete() ? (v + 1 + i) % n_nodes_ : neighbours(v)[i];
    }
    // Roughly, in that of one core. Fetching ahead is then a waste.
    [[nodiscard]] bool fits_in_cache() const { return is_complete() || n_arcs() <= 1 << 18; }
    void prefetch_degree(Node v) const {
        prefetch_beyond(offsets_, v);
        prefetch_beyond(offsets_, std::size_t{v} + 1);
    }

    // The place of v in the row of u, or null. Not for the complete graph.
    [[nodiscard]] const Node* find_arc(Node u, Node v) const;

    [[nodiscard]] bool is_directed() const { return directed_; }
    // Whether the arc from u to v is the one that stands for its edge.
    [[nodiscard]] bool names_edge(Node u, Node v) const { return directed_ || u < v; }
    // `what` is the name of something that needs this.
    void require_undirected(std::string_view what) const;

    // Weights take another 16 bytes per edge. An arc is named by its place in a row of neighbours.
    [[nodiscard]] bool is_weighted() const { return weights_ != nullptr; }
    [[nodiscard]] std::uint64_t arc_number(const Node* arc) const {
        return static_cast<std::uint64_t>(arc - entries_);
    }
    [[nodiscard]] double weight(const Node* arc) const {
        return is_weighted() ? weights_.get()[arc_number(arc)] : 1;
    }
    [[nodiscard]] double max_weight() const { return max_weight_; }
    [[nodiscard]] double mean_weight() const { return mean_weight_; }
    [[nodiscard]] Graph with_weights(Buffer<double> by_arc) const;
    // The layers of a pair then have equal shares of its weight of 1.
    [[nodiscard]] Graph unweighted() const;
    void require_unweighted(std::string_view what) const;

    // Null if it has none. Layers take another 8 bytes per edge.
    [[nodiscard]] const Layers* layers() const { return layers_.get(); }
    [[nodiscard]] Graph with_layers(Layers layers) const;
    [[nodiscard]] bool meets_in(const Node* arc, LayerSet set) const {
        return set == all_layers || layers_->has_any(arc_number(arc), set);
    }

    // Null unless its edges are timed contacts: see playback.hpp.
    [[nodiscard]] const Timing* timing() const { return timing_.get(); }
    [[nodiscard]] Graph with_timing(std::shared_ptr<const Timing> timing) const;

    // The mean number of further neighbours at the end of a random edge.
    [[nodiscard]] double mean_excess_degree() const { return mean_excess_degree_; }
    // The nodes whose rows are empty.
    [[nodiscard]] Node n_isolated() const { return n_isolated_; }
    // In either direction.
    [[nodiscard]] Node n_nodes_with_edges() const;

    [[nodiscard]] Buffer<Node> degrees() const;
    [[nodiscard]] Buffer<Node> in_degrees() const;
    // The rows of `nodes`, one after another.
    [[nodiscard]] Buffer<Node> neighbours_of_all(std::span<const Node> nodes) const;
    // Each edge once, in rising order, with u < v unless the graph is directed.
    [[nodiscard]] Buffer<Edge> edges() const;
    // A hash of the node count, the edges and their weights.
    [[nodiscard]] std::uint64_t fingerprint() const;

private:
    Graph() = default;
    void adopt(const Adjacency& arrays, std::shared_ptr<const void> owner);
    void adopt_weights(std::shared_ptr<const double> by_arc);

    std::shared_ptr<const void> storage_;
    std::shared_ptr<const double> weights_;
    std::shared_ptr<const Layers> layers_;
    std::shared_ptr<const Timing> timing_;
    const std::uint64_t* offsets_ = nullptr;
    const Node* entries_ = nullptr;
    Node n_nodes_ = 0;
    Node n_isolated_ = 0;
    std::uint64_t n_edges_ = 0;
    double mean_excess_degree_ = 0;
    double max_weight_ = 1;
    double mean_weight_ = 1;
    bool directed_ = false;
};

// What it took to make a list of edges simple.
struct Dropped {
    std::uint64_t loops = 0;
    std::uint64_t repeats = 0;  // statements of an edge after its first
    std::uint64_t one_way = 0;  // pairs stated in one direction only, when mutual ones are wanted
};

struct SimplifiedGraph {
    Graph graph;
    Dropped dropped;
};

// With `mutual`, keeps only the pairs that are stated in both directions.
SimplifiedGraph graph_from_edges(std::uint64_t n_nodes, Buffer<Edge> edges, bool mutual = false);

// Each edge leads from u to v.
SimplifiedGraph graph_from_arcs(std::uint64_t n_nodes, Buffer<Edge> arcs);

// Refuses a graph with too many nodes to index, or too large to build in this machine's memory.
void require_buildable(double n_nodes, double n_edges);

}  // namespace epinet

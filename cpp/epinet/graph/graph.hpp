// An immutable, simple, undirected graph in compressed adjacency form: 8 bytes per edge and 8 per
// node. Copies share their storage.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "epinet/graph/rows.hpp"
#include "epinet/runtime/buffer.hpp"

namespace epinet {

class Graph {
public:
    // `rows` must be symmetric and sorted, with no loops or repeats.
    explicit Graph(Rows rows);

    // Stored in 8 bytes per node: the neighbours of v are a window on the sequence 0 ... n - 1,
    // 0 ... n - 1 that starts after v. So these rows alone are not sorted.
    static Graph complete(std::uint64_t n);
    [[nodiscard]] bool is_complete() const { return offsets_ == nullptr; }

    // Calls `use` with a function from a node to its neighbours, so that a loop can choose between
    // the two ways of storage once.
    template <class Use>
    decltype(auto) with_rows(  // NOLINT(modernize-use-nodiscard): `use` may return nothing
        const Use& use) const {
        using Row = std::span<const Node>;
        if (is_complete()) [[unlikely]] {
            return use([this](Node v) { return Row(entries_ + v + 1, n_nodes_ - 1); });
        }
        return use([entries = entries_, offsets = offsets_](Node v) {
            return Row(entries + offsets[v], offsets[v + 1] - offsets[v]);
        });
    }

    [[nodiscard]] Node n_nodes() const { return n_nodes_; }
    [[nodiscard]] std::uint64_t n_edges() const { return n_edges_; }
    [[nodiscard]] Node degree(Node v) const { return static_cast<Node>(neighbours(v).size()); }
    [[nodiscard]] std::span<const Node> neighbours(Node v) const {
        return with_rows([v](const auto& row_of) { return row_of(v); });
    }
    [[nodiscard]] Node neighbour(Node v, Node i) const {
        return is_complete() ? (v + 1 + i) % n_nodes_ : neighbours(v)[i];
    }
    void prefetch_degree(Node v) const { prefetch_beyond(offsets_, v); }

    // Weights take another 16 bytes per edge. An arc is named by its place in a row of neighbours.
    [[nodiscard]] bool is_weighted() const { return weights_ != nullptr; }
    [[nodiscard]] std::uint64_t arc_number(const Node* arc) const {
        return static_cast<std::uint64_t>(arc - entries_);
    }
    [[nodiscard]] double weight(const Node* arc) const {
        return is_weighted() ? (*weights_)[arc_number(arc)] : 1;
    }
    [[nodiscard]] Graph with_weights(Buffer<double> by_arc) const;
    [[nodiscard]] Graph unweighted() const;
    // For what is defined by degrees alone. `what` is its name.
    void require_unweighted(std::string_view what) const;

    // The mean number of further neighbours at the end of a random edge.
    [[nodiscard]] double mean_excess_degree() const { return mean_excess_degree_; }
    [[nodiscard]] Node n_isolated() const { return n_isolated_; }

    [[nodiscard]] Buffer<Node> degrees() const;
    // The rows of `nodes`, one after another.
    [[nodiscard]] Buffer<Node> neighbours_of_all(std::span<const Node> nodes) const;
    // Each edge once, with u < v, in rising order.
    [[nodiscard]] Buffer<Edge> edges() const;
    // A hash of the node count, the edges and their weights.
    [[nodiscard]] std::uint64_t fingerprint() const;

private:
    Graph() = default;

    std::shared_ptr<const Rows> rows_;
    std::shared_ptr<const Buffer<double>> weights_;
    const std::uint64_t* offsets_ = nullptr;
    const Node* entries_ = nullptr;
    Node n_nodes_ = 0;
    Node n_isolated_ = 0;
    std::uint64_t n_edges_ = 0;
    double mean_excess_degree_ = 0;
};

// What it took to make a list of edges simple.
struct Dropped {
    std::uint64_t loops = 0;
    std::uint64_t repeats = 0;  // statements of a pair after its first, in either direction
    std::uint64_t one_way = 0;  // pairs stated in one direction only, when mutual ones are wanted
};

struct SimplifiedGraph {
    Graph graph;
    Dropped dropped;
};

// With `mutual`, keeps only the pairs that are stated in both directions.
SimplifiedGraph graph_from_edges(std::uint64_t n_nodes, Buffer<Edge> edges, bool mutual = false);

// Refuses a graph with too many nodes to index, or too large to build in this machine's memory.
void require_buildable(double n_nodes, double n_edges);

}  // namespace epinet

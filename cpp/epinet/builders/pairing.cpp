#include "epinet/builders/pairing.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "epinet/graph/node_set.hpp"
#include "epinet/random/shuffle.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {
namespace {

constexpr std::uint64_t swaps_per_edge = 10;
constexpr std::uint64_t least_swaps = 2000;

// Swaps keep every degree, so the rows are built once. Changes wait in a small table, and only the
// rows that they touch are written again.
class Multigraph {
public:
    Multigraph(Node n_nodes, std::span<Edge> edges, std::size_t n_fixed)
        : edges_(edges), loose_(edges.subspan(n_fixed)), touched_(n_nodes) {
        Rows upper = file_under_lower_end(n_nodes, edges);
        for (Node& entry : upper.entries) {
            entry /= 2;
        }
        rows_ = mirror(upper);
    }

    [[nodiscard]] std::span<Edge> loose_edges() const { return loose_; }
    [[nodiscard]] std::uint64_t swap_budget() const {
        return loose_.empty() ? 0 : swaps_per_edge * loose_.size() + least_swaps;
    }
    [[nodiscard]] bool is_defect(Edge edge) const { return edge.u == edge.v || count(edge) > 1; }

    [[nodiscard]] NodeSet nodes_with_defects() const {
        NodeSet nodes(rows_.size());
        for (Node v = 0; v < rows_.size(); ++v) {
            checkpoint_at(v);
            if (std::ranges::adjacent_find(rows_[v]) != rows_[v].end()) {
                nodes.insert(v);
            }
        }
        return nodes;
    }

    // Trades ends with a random loose edge, unless that would make a loop or a repeat.
    bool try_swap(Edge& edge, Stream& random) {
        pacer_.advance(16);
        Edge& other = loose_[random.below(loose_.size())];
        if (random.below(2) == 1) {
            std::swap(other.u, other.v);
        }
        const Edge first{edge.u, other.v};
        const Edge second{other.u, edge.v};
        if (first.u == first.v || second.u == second.v || code(first) == code(second) ||
            count(first) > 0 || count(second) > 0) {
            return false;
        }
        replace(edge, first);
        replace(other, second);
        return true;
    }

    Graph finish() && {
        auto filled = Buffer<Node>::zeros(rows_.size());
        const auto refill = [&](Node from, Node to) {
            if (touched_.contains(from)) {
                pacer_.advance(16);
                const std::span<Node> row = rows_[from];
                row[filled[from]++] = to;
                if (filled[from] == row.size()) {
                    std::ranges::sort(row);
                }
            }
        };
        for (const auto [u, v] : edges_) {
            refill(u, v);
            refill(v, u);
        }
        return Graph(std::move(rows_));
    }

private:
    static std::uint64_t code(Edge edge) {
        return std::uint64_t{std::min(edge.u, edge.v)} << 32 | std::max(edge.u, edge.v);
    }

    // Not meaningful for loops.
    [[nodiscard]] std::int64_t count(Edge edge) const {
        const auto change = changes_.find(code(edge));
        return std::ssize(std::ranges::equal_range(rows_[edge.u], edge.v)) +
               (change == changes_.end() ? 0 : change->second);
    }

    void replace(Edge& edge, Edge replacement) {
        touched_.insert(edge.u);
        touched_.insert(edge.v);
        if (--changes_[code(edge)] == 0) {
            changes_.erase(code(edge));
        }
        if (++changes_[code(replacement)] == 0) {
            changes_.erase(code(replacement));
        }
        edge = replacement;
    }

    std::span<Edge> edges_;
    std::span<Edge> loose_;
    Rows rows_;
    std::unordered_map<std::uint64_t, std::int64_t> changes_;
    NodeSet touched_;
    Pacer pacer_;
};

}  // namespace

std::optional<Graph> pair_at_random(Node n_nodes, std::span<Edge> edges, std::size_t n_fixed,
                                    Key key) {
    const std::span<Edge> loose = edges.subspan(n_fixed);
    shuffle(std::span(reinterpret_cast<Node*>(loose.data()), 2 * loose.size()), draw(key, 0));

    Multigraph graph(n_nodes, edges, n_fixed);
    const NodeSet suspects = graph.nodes_with_defects();
    Stream random(draw(key, 1));
    std::uint64_t budget = graph.swap_budget();
    for (Edge& edge : loose) {
        if (suspects.contains(edge.u) && suspects.contains(edge.v) && graph.is_defect(edge)) {
            while (!graph.try_swap(edge, random)) {
                if (--budget == 0) {
                    return std::nullopt;
                }
            }
        }
    }
    return std::move(graph).finish();
}

Graph mix_by_swaps(Node n_nodes, std::span<Edge> edges, std::size_t n_fixed, Key key) {
    Multigraph graph(n_nodes, edges, n_fixed);
    const std::span<Edge> loose = graph.loose_edges();
    Stream random(draw(key, 2));
    for (std::uint64_t left = graph.swap_budget(); left > 0; --left) {
        graph.try_swap(loose[random.below(loose.size())], random);
    }
    return std::move(graph).finish();
}

}  // namespace epinet

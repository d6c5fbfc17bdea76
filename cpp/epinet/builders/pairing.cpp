#include "epinet/builders/pairing.hpp"

#include <algorithm>
#include <iterator>
#include <optional>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

#include "epinet/graph/node_set.hpp"
#include "epinet/random/shuffle.hpp"
#include "epinet/runtime/sort.hpp"

namespace epinet {
namespace {

constexpr std::uint64_t swaps_per_edge = 10;
constexpr std::uint64_t least_swaps = 2000;

// Swaps keep every degree, so the rows are built once. Changes wait in a small table, and only the
// rows that they touch are written again.
class Multigraph {
public:
    explicit Multigraph(OpenGraph open)
        : rows_(std::move(open.rows)), loose_(std::move(open.loose)) {
        constexpr std::size_t ahead = 16;
        const std::span<const Node> ends = ends_of(loose_);
        const auto free_place = [&](Node v) {
            return &rows_.entries[rows_.offsets[v] + open.n_filled[v]];
        };
        for (std::size_t i = 0; i < ends.size(); ++i) {
            checkpoint_at(i);
            if (i + 2 * ahead < ends.size()) {
                prefetch(&rows_.offsets[ends[i + 2 * ahead]]);
                prefetch(&open.n_filled[ends[i + 2 * ahead]]);
                prefetch(free_place(ends[i + ahead]));
            }
            *free_place(ends[i]) = ends[i ^ 1];
            ++open.n_filled[ends[i]];
        }
        sort_rows(rows_);
    }

    [[nodiscard]] std::span<Edge> loose_edges() { return loose_; }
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
        std::vector<std::tuple<Node, Node, std::int64_t>> changes;
        for (const auto& [pair, change] : changes_) {
            const auto u = static_cast<Node>(pair >> 32);
            const auto v = static_cast<Node>(pair);
            changes.insert(changes.end(), {{u, v, change}, {v, u, change}});
        }
        interruptible_sort(std::span(changes));

        std::vector<Node> added;
        std::vector<Node> removed;
        std::vector<Node> kept;
        for (std::size_t i = 0; i < changes.size(); ++i) {
            const auto [node, neighbour, change] = changes[i];
            auto& list = change > 0 ? added : removed;
            list.insert(list.end(), std::abs(change), neighbour);
            if (i + 1 == changes.size() || std::get<0>(changes[i + 1]) != node) {
                std::ranges::set_difference(rows_[node], removed, std::back_inserter(kept));
                std::ranges::merge(kept, added, rows_[node].begin());
                added = removed = kept = {};
            }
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
        if (rows_[edge.u].size() > rows_[edge.v].size()) {
            std::swap(edge.u, edge.v);
        }
        return std::ssize(std::ranges::equal_range(rows_[edge.u], edge.v)) +
               (change == changes_.end() ? 0 : change->second);
    }

    void replace(Edge& edge, Edge replacement) {
        if (--changes_[code(edge)] == 0) {
            changes_.erase(code(edge));
        }
        if (++changes_[code(replacement)] == 0) {
            changes_.erase(code(replacement));
        }
        edge = replacement;
    }

    Rows rows_;
    Buffer<Edge> loose_;
    std::unordered_map<std::uint64_t, std::int64_t> changes_;
    Pacer pacer_;
};

std::optional<Graph> shuffle_and_repair(OpenGraph open, Key key) {
    shuffle(ends_of(open.loose), draw(key, 0));
    Multigraph graph(std::move(open));
    const NodeSet suspects = graph.nodes_with_defects();
    Stream random(draw(key, 1));
    std::uint64_t budget = graph.swap_budget();
    for (Edge& edge : graph.loose_edges()) {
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

}  // namespace

Graph pair_at_random(OpenGraph open, const std::function<OpenGraph()>& simple_start, Key key) {
    if (auto repaired = shuffle_and_repair(std::move(open), key)) {
        return *std::move(repaired);
    }
    Multigraph graph(simple_start());
    const std::span<Edge> loose = graph.loose_edges();
    Stream random(draw(key, 2));
    for (std::uint64_t left = graph.swap_budget(); left > 0; --left) {
        graph.try_swap(loose[random.below(loose.size())], random);
    }
    return std::move(graph).finish();
}

}  // namespace epinet

#include "epinet/graph/breadth_first.hpp"

namespace epinet {

BreadthFirstSearch::BreadthFirstSearch(const Graph& graph)
    : graph_(graph), seen_(graph.n_nodes()), queue_(std::size_t{graph.n_nodes()} + 1) {}

std::span<const Node> BreadthFirstSearch::explore(Node root) {
    levels_.clear();
    std::size_t next = n_seen_;
    std::size_t end = n_seen_;
    const auto visit = [&](Node v) {
        queue_[end] = v;
        end += seen_.insert(v) ? 1 : 0;
    };
    for (visit(root); next < end;) {
        const std::size_t level_end = end;
        levels_.push_back(static_cast<Node>(level_end - next));
        for (; next < level_end && end < graph_.n_nodes(); ++next) {
            pacer_.advance(graph_.degree(queue_[next]));
            for (const Node v : graph_.neighbours(queue_[next])) {
                visit(v);
            }
        }
        next = level_end;
    }
    n_seen_ = end;
    return levels_;
}

void BreadthFirstSearch::forget() {
    for (; n_seen_ > 0; --n_seen_) {
        seen_.erase(queue_[n_seen_ - 1]);
    }
}

}  // namespace epinet

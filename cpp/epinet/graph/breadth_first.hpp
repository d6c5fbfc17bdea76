#pragma once

#include <span>

#include "epinet/graph/graph.hpp"
#include "epinet/graph/node_set.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

class BreadthFirstSearch {
public:
    explicit BreadthFirstSearch(const Graph& graph);

    // The number of nodes at each distance from `root`, or nothing if an earlier search saw it.
    // Valid until the next search.
    std::span<const Node> explore(Node root);

    // Makes every node unseen again.
    void forget();

private:
    const Graph& graph_;
    NodeSet seen_;
    Buffer<Node> queue_;
    std::size_t n_seen_ = 0;
    Buffer<Node> levels_;
    Pacer pacer_;
};

}  // namespace epinet

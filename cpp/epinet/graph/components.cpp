#include "epinet/graph/components.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "epinet/graph/breadth_first.hpp"

namespace epinet {

std::vector<Node> component_sizes(const Graph& graph) {
    if (graph.is_directed()) {
        return component_sizes(graph_from_edges(graph.n_nodes(), graph.edges()).graph);
    }
    std::vector<Node> sizes;
    BreadthFirstSearch search(graph);
    for (Node root = 0; root < graph.n_nodes(); ++root) {
        if (const std::span<const Node> levels = search.explore(root); !levels.empty()) {
            sizes.push_back(std::accumulate(levels.begin(), levels.end(), Node{0}));
        }
    }
    std::ranges::sort(sizes, std::greater{});
    return sizes;
}

}  // namespace epinet

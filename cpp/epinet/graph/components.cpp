#include "epinet/graph/components.hpp"

#include <algorithm>
#include <functional>

#include "epinet/graph/node_set.hpp"
#include "epinet/runtime/watch.hpp"

namespace epinet {

std::vector<Node> component_sizes(const Graph& graph) {
    std::vector<Node> sizes;
    NodeSet seen(graph.n_nodes());
    Buffer<Node> queue;
    for (Node root = 0; root < graph.n_nodes(); ++root) {
        if (!seen.insert(root)) {
            continue;
        }
        const std::size_t first = queue.size();
        queue.push_back(root);
        for (std::size_t i = first; i < queue.size() && queue.size() < graph.n_nodes(); ++i) {
            checkpoint_at(i);
            for (const Node v : graph.neighbours(queue[i])) {
                if (seen.insert(v)) {
                    queue.push_back(v);
                }
            }
        }
        sizes.push_back(static_cast<Node>(queue.size() - first));
    }
    std::ranges::sort(sizes, std::greater{});
    return sizes;
}

}  // namespace epinet

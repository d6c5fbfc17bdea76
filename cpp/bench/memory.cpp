// What memory alone costs: reading a node's row, to set beside the time of an infection.
#include "epinet/graph/distances.hpp"
#include "support.hpp"

namespace epinet::bench {
namespace {

// Reads both ends of every row in random order, fetching far ahead, and does nothing else.
void read_rows(benchmark::State& state) {
    constexpr std::size_t ahead = 64;
    const Graph graph = poisson_10(state.range());
    const Buffer<Node> order = sample_nodes(graph, graph.n_nodes(), 1);
    const std::size_t count = order.size() - 2 * ahead;
    while (state.KeepRunning()) {
        Node sum = 0;
        for (std::size_t i = 0; i < count; ++i) {
            graph.prefetch_degree(order[i + 2 * ahead]);
            const std::span<const Node> next = graph.neighbours(order[i + ahead]);
            prefetch(next.data());
            prefetch(next.data() + next.size());
            const std::span<const Node> row = graph.neighbours(order[i]);
            sum += row.empty() ? 0 : row.front() + row.back();
        }
        benchmark::DoNotOptimize(sum);
    }
    report_per(state, "row", state.iterations() * count);
}

}  // namespace

BENCHMARK(read_rows)->Arg(1600)->Arg(1'000'000);

}  // namespace epinet::bench

#include "epinet/graph/distances.hpp"

#include "epinet/builders/spec.hpp"
#include "support.hpp"

namespace epinet::bench {
namespace {

void distances(benchmark::State& state, const char* spec) {
    const Graph graph = from_spec(spec, 1).graph;
    const Buffer<Node> sources = sample_nodes(graph, 2048, 1);
    while (state.KeepRunning()) {
        benchmark::DoNotOptimize(count_distances(graph, sources, 1).data());
    }
    report_per(state, "source", state.iterations() * sources.size());
}

}  // namespace

BENCHMARK_CAPTURE(distances, small_world, "erdos-renyi:n=20000,mean-degree=10");
BENCHMARK_CAPTURE(distances, lattice_like, "lattice-like:n=20000,degree=poisson(10)");
BENCHMARK_CAPTURE(distances, long_and_thin, "watts-strogatz:n=20000,degree=2,p=0.01");

}  // namespace epinet::bench
